"""A SQLite extension and an R package, each built from the amalgamation."""

import io
import os
import shutil
import signal
import subprocess
import time

import numpy as np
import pandas as pd
import pytest
from building import EXAMPLES, STRICT, defined_symbols, needs, needs_elf, run, vendored

import chordal

pytestmark = pytest.mark.slow

RING = {("a", "b"), ("b", "c"), ("c", "d"), ("a", "d")}
DIRECT = RING | {("a", "it's é")}
LEARN = "SELECT * FROM chordal_edges('SELECT * FROM t')"
# Far longer than anything here takes. It turns a hang into a failure.
PATIENCE = 600


@pytest.fixture(scope="module")
def ring_table(tmp_path_factory):
    """Skewed numbers on a ring, a category that hangs from it, a lone column, and gaps."""
    random = np.random.default_rng(0)
    precision = np.eye(4) - 0.4 * (np.roll(np.eye(4), 1, 0) + np.roll(np.eye(4), -1, 0))
    scores = random.multivariate_normal(np.zeros(4), np.linalg.inv(precision), 3000)
    table = pd.DataFrame(np.exp(scores), columns=list("abcd"))
    table["it's é"] = np.where(scores[:, 0] + random.logistic(size=3000) > 0, "high", "low")
    table["lone"] = random.choice(["x", "y", "7"], 3000)
    path = tmp_path_factory.mktemp("table") / "ring.csv"
    table.mask(random.random(table.shape) < 0.02).to_csv(path, index=False)
    return path


def check_edges(printed):
    edges = pd.read_csv(io.StringIO(printed)).set_index(["a", "b"])
    direct = edges[edges["direct"].astype(bool)]
    assert set(direct.index) == DIRECT
    assert set(edges.index) - DIRECT in ({("a", "c")}, {("b", "d")})
    assert edges["in_model"].all()
    assert direct["strength"][[("b", "c"), ("c", "d")]].tolist() == pytest.approx(
        [0.4] * 2, abs=0.05
    )
    assert direct["p_value"].max() < 1e-20


@pytest.fixture(scope="module")
def extension(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sqlite")
    if subprocess.run(
        ["cc", "-E", "-"], input=b"#include <sqlite3ext.h>", capture_output=True
    ).returncode:
        pytest.skip("needs SQLite's headers")
    files = [EXAMPLES / "sqlite" / "edges.c", vendored(folder)]
    flags = ["-DCHORDAL_API=", "-I", folder, "-shared", "-fPIC"]
    run("cc", *STRICT, *flags, *files, "-lm", "-pthread", "-o", folder / "edges.so")
    return folder / "edges.so"


def shell(extension, table):
    setup = ["-cmd", f".load {extension}", "-cmd", f".import --csv {table} t"]
    return ["sqlite3", "-init", os.devnull, "-csv", "-header", *setup, ":memory:"]


def sql(extension, table, script):
    return subprocess.run(shell(extension, table), input=script, capture_output=True, text=True)


@needs("sqlite3")
class TestSqlite:
    def test_it_learns_from_imported_text_and_from_typed_cells_alike(self, extension, ring_table):
        printed = sql(extension, ring_table, LEARN).stdout
        check_edges(printed)
        numbers = ", ".join(f"nullif({name}, '') + 0 AS {name}" for name in "abcd")
        query = f'SELECT {numbers}, "it\'s é", lone FROM t'.replace("'", "''")
        typed = sql(extension, ring_table, f"SELECT * FROM chordal_edges('{query}')")
        assert typed.stdout == printed

    @needs_elf
    def test_it_exports_nothing_of_the_library(self, extension):
        assert defined_symbols("-D", extension) == {"sqlite3_api", "sqlite3_edges_init"}

    def test_the_heap_limit_of_sqlite_binds_the_library(self, extension, ring_table):
        """The query is so small that only the library can need much."""
        small = "SELECT * FROM chordal_edges('SELECT {} FROM t LIMIT 3')"
        wide = small.format(", ".join(["a"] * 1000))
        done = sql(extension, ring_table, f"PRAGMA hard_heap_limit = 6000000;\n{wide};\n{LEARN};")
        assert done.stderr.count("out of memory") == 1
        check_edges(done.stdout.split("6000000\n")[1])

    @pytest.mark.parametrize(
        ("argument", "message"),
        [
            ("", "needs a query"),
            ("NULL", "needs a SELECT, not NULL"),
            ("'DELETE FROM t RETURNING a'", "needs a SELECT, not 'DELETE"),
            ("'SELECT * FROM absent'", "no such table: absent"),
            ("'SELECT * FROM t WHERE 0'", "gives no rows"),
            ("'SELECT a, 1e999 AS huge FROM t'", "column 'huge' has a blob, a NUL or an infinity"),
            ("'SELECT a, zeroblob(1) AS raw FROM t'", "column 'raw' has a blob"),
            ("'SELECT a, json(lone) FROM t'", "malformed JSON"),
            (
                "'SELECT printf(''n%d'', value) AS id FROM generate_series(0, 65535)'",
                "'id' has more",
            ),
        ],
    )
    def test_a_bad_query_is_named(self, argument, message, extension, ring_table):
        script = f"SELECT * FROM chordal_edges({argument});\nSELECT count(*) AS n FROM t;"
        done = sql(extension, ring_table, script)
        assert message in done.stderr
        assert done.stdout.split() == ["n", "3000"]

    def test_ctrl_c_ends_a_search(self, extension, tmp_path):
        random = np.random.default_rng(0)
        dense = random.normal(size=(1000, 20)) @ random.normal(size=(20, 300))
        pd.DataFrame(dense + random.normal(size=dense.shape)).to_csv(tmp_path / "wide.csv")
        command = [*shell(extension, tmp_path / "wide.csv"), ".trace stderr", LEARN]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            # The monitor's own statement shows that the library is at work.
            assert any("SELECT 'chordal'" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            assert "interrupted" in process.communicate(timeout=PATIENCE)[1]


@pytest.fixture(scope="module")
def r_command(tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    if subprocess.run(
        ["Rscript", "-e", 'stopifnot(nzchar(system.file(package="Matrix")))']
    ).returncode:
        pytest.skip("needs R's Matrix")
    package = shutil.copytree(EXAMPLES / "r", folder / "source")
    chordal.write_amalgamation(package / "src")
    (folder / "Makevars").write_text("CFLAGS = -O0 -Wall -Werror\n")
    run("R", "CMD", "INSTALL", "-l", folder, package, R_MAKEVARS_USER=folder / "Makevars")

    def command(script):
        (folder / "script.R").write_text(f'library(chordal, lib.loc = "{folder}")\n{script}\n')
        return ["env", "LC_ALL=C.UTF-8", "Rscript", "--vanilla", folder / "script.R"]

    return command


R_GRID = """
grid <- function(side) {
  path <- Matrix::bandSparse(side, k = 1)
  kronecker(path, Matrix::Diagonal(side)) + kronecker(Matrix::Diagonal(side), path)
}
"""


@needs("R", "Rscript")
class TestR:
    def test_it_learns_from_a_data_frame(self, r_command, ring_table):
        script = f"""
        data <- read.csv("{ring_table}", na.strings = "", check.names = FALSE)
        write.csv(learn_graph(data, workers = 2), row.names = FALSE)
        stopifnot(memory_used() == 0)
        """
        check_edges(run(*r_command(script)))

    def test_its_order_gives_cholesky_the_fill_that_it_reports(self, r_command):
        script = """
        upper <- grid(8)
        found <- tree_decomposition(upper, "fill")
        positive <- Matrix::Diagonal(64, 5) - upper - Matrix::t(upper)
        factor <- chol(as.matrix(positive)[found$order, found$order])
        stopifnot(sort(found$order) == 1:64, sum(factor != 0) == 64 + sum(upper) + found$fill)
        stopifnot(max(lengths(found$cliques)) == found$width + 1, found$parents[1] == 0)
        cat(tree_decomposition(positive)$width, tree_decomposition(as.matrix(upper))$width)
        """
        assert run(*r_command(R_GRID + script)) == "8 8"

    def test_errors_name_their_cause_and_leak_nothing(self, r_command):
        script = """
        told <- function(call) writeLines(tryCatch(call, error = conditionMessage))
        told(tree_decomposition(diag(3), effort = -1))
        told(tree_decomposition(matrix(1, 2, 3)))
        told(learn_graph(iris, workers = 0))
        told(learn_graph(data.frame(a = 1:2, b = c(1, Inf))))
        told(learn_graph(iris[0, ]))
        cat(memory_used())
        """
        assert run(*r_command(script)).splitlines() == [
            "options->effort is -1, and must be at least 0",
            "x must be a square matrix",
            "workers is 0, and must be from 1 to 1024",
            "column 'b' has an infinity",
            "data must be a data frame that has cells",
            "0",
        ]

    @pytest.mark.parametrize(
        "endless",
        [
            "tree_decomposition(big, effort = Inf, workers = 2)",
            "learn_graph(dense, effort = 1e9, workers = 2)",
        ],
    )
    def test_ctrl_c_reaches_r_and_the_library_frees_all(self, endless, r_command):
        # A calling handler runs before the jump, so it sees whether the library was at work.
        script = f"""
        set.seed(1)
        big <- grid(40)
        dense <- as.data.frame(matrix(rnorm(2e3), 200) %*% matrix(rnorm(600), 10) + rnorm(12e3))
        held <- 0
        while (held == 0) tryCatch(
          withCallingHandlers({{ message("ready"); {endless} }},
                              interrupt = function(condition) held <<- memory_used()),
          interrupt = function(condition) NULL)
        cat(memory_used(), tree_decomposition(grid(3))$width)
        """
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(r_command(R_GRID + script), **pipes) as process:
            for line in process.stderr:
                assert line == "ready\n"
                time.sleep(0.2)
                process.send_signal(signal.SIGINT)
            assert process.stdout.read() == "0 3"
