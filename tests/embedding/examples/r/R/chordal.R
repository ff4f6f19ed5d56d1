# The tree decomposition of a square matrix's pattern. Either triangle will do. `order` has the
# rows, the first eliminated first, and `parents` has each clique's, with 0 for the root.
tree_decomposition <- function(x, aim = c("width", "fill"), effort = 1, workers = 1) {
  if (length(dim(x)) != 2 || nrow(x) != ncol(x)) stop("x must be a square matrix")
  entries <- Matrix::mat2triplet(x)
  ends <- rbind(entries$i, entries$j) - 1L
  .Call(C_decompose, nrow(x), ends, match.arg(aim) == "fill", effort, workers)
}

# The pairs of a data frame's columns that are direct, or that the chordal model has. Numbers go by
# their ranks, text, factors and logicals are categories, and NA is a missing cell.
learn_graph <- function(data, effort = 1, workers = 1) {
  if (!is.data.frame(data) || !all(dim(data))) stop("data must be a data frame that has cells")
  columns <- Map(as_codes_or_numbers, data, names(data))
  pairs <- as.data.frame(.Call(C_learn, columns, effort, workers))
  pairs$a <- names(data)[pairs$a]
  pairs$b <- names(data)[pairs$b]
  pairs
}

# The bytes that the library holds, which are none between calls.
memory_used <- function() .Call(C_memory_used)

as_codes_or_numbers <- function(cells, name) {
  refuse <- function(fault) stop("column '", name, "' ", fault, call. = FALSE)
  if (!is.atomic(cells) || is.complex(cells) || NCOL(cells) != 1) refuse("is not a plain vector")
  if (is.character(cells) || is.factor(cells) || is.logical(cells)) {
    cells <- factor(cells)
    if (nlevels(cells) > 65535) refuse("has more than 65535 categories")
    return(as.integer(cells))
  }
  if (any(is.infinite(cells))) refuse("has an infinity")
  as.double(cells)
}
