/* Choosing the rows, strata and terms of a test. */
#include "question.h"

/* A given column whose gaps would leave fewer rows than both of these is used where it is there. */
static const double ENOUGH_ROWS = 200, ENOUGH_ROW_SHARE = 0.2;

/* Strata cost no degrees of freedom of the test, but each uses up a row. */
static const double ROWS_A_STRATUM = 10;
/* Finer groups than this would mostly show the strata that they hold. */
enum { MOST_JOINT_GROUPS = 16 };
enum { MOST_LAYOUT_STRATA = 512, MOST_LABELS = 1 << 18 };

enum {
    MOST_LAYOUT_TERMS = 128, /* given ones; a test costs their square for each row */
    MOST_MULTIPLIED = 3,     /* shared neighbours whose products are terms too */
    MOST_PRODUCT_LEVELS = 8  /* of a category in such a product */
};

static double weigh_rows(const direct_table *table, const word *mask, const word *also) {
    double weight = 0;
    size_t count = 0;
    for (size_t i = 0; i < table->row_words; i++) {
        word bits = also ? mask[i] & also[i] : mask[i];
        if (!table->weights) count += (size_t)count_bits(bits);
        else
            for (; bits; bits &= bits - 1) weight += table->weights[64 * i + lowest_bit(bits)];
    }
    return weight + (double)count;
}

static void keep_present(const direct_table *table, word *mask, int column) {
    const word *present = table->columns[column].present;
    for (size_t k = 0; present && k < table->row_words; k++) mask[k] &= present[k];
}

/* Keeps the rows that have a run of the given columns, and returns whether none was spared. */
static bool narrow_rows(const direct_table *table, word *mask, row_rule *rule, int from, int to,
                        double enough) {
    bool all = true;
    for (int i = from; i < to; i++) {
        const word *present = table->columns[rule->asked.given[i]].present;
        rule->spared[i] |= enough && present && weigh_rows(table, mask, present) < enough;
        if (rule->spared[i]) all = false;
        else keep_present(table, mask, rule->asked.given[i]);
    }
    return all;
}

/* A row serves if it has the pair, the shared neighbours, and the other neighbours of either end.
 * Unless `deciding`, the rule already says which columns are spared. */
static void choose_rows(const direct_table *table, row_rule *rule, bool deciding, word *mask) {
    const direct_question *q = &rule->asked;
    size_t words = table->row_words;
    word *one = mask + words, *other = one + words;
    for (size_t i = 0; i < words; i++) mask[i] = ~(word)0 >> (64 - MIN(64, table->rows - 64 * i));
    for (int e = 0; e < 2; e++) keep_present(table, mask, q->ends[e]);
    double enough =
        deciding ? MIN(ENOUGH_ROWS, ENOUGH_ROW_SHARE * weigh_rows(table, mask, NULL)) : 0;
    narrow_rows(table, mask, rule, 0, q->shared, enough);
    memcpy(one, mask, words * sizeof *mask);
    memcpy(other, mask, words * sizeof *mask);
    bool first = narrow_rows(table, one, rule, q->shared, q->lesser, enough);
    bool second = narrow_rows(table, other, rule, q->lesser, q->near, enough);
    for (size_t i = 0; i < words; i++)
        mask[i] = first == second ? one[i] | other[i] : first ? one[i] : other[i];
}

/* Returns how many they are. */
static size_t list_rows(const direct_table *table, const word *mask, uint32_t *rows) {
    size_t count = 0;
    for (size_t i = 0; i < table->row_words; i++)
        for (word bits = mask[i]; bits; bits &= bits - 1)
            rows[count++] = (uint32_t)(64 * i) + (uint32_t)lowest_bit(bits);
    return count;
}

static bool has_gaps_in(const direct_table *table, int column, const word *mask) {
    const word *present = table->columns[column].present;
    for (size_t i = 0; present && i < table->row_words; i++)
        if (mask[i] & ~present[i]) return true;
    return false;
}

typedef struct stratifier {
    const uint32_t *rows;
    size_t count, strata, groups;
    uint32_t *labels, *trial; /* by place in `rows` */
    uint32_t *group_of, *next_group_of;
} stratifier;

/* A column splits strata by its levels, or by its halves if it is a number, and by its gaps. */
static uint32_t parts_of(const direct_column *column) {
    return 1 + (column->is_number ? 2 : (uint32_t)column->levels);
}

static uint32_t part_with(const direct_column *column, uint32_t cell) {
    if (column->is_number && cell != GAP) return (int)cell > column->knots[0] + HALF_RANGE;
    return MIN(cell, parts_of(column) - 1);
}

/* Splits the strata by a column, unless that makes too many. */
static chordal_status split_strata(workspace *work, stratifier *s, const direct_column *column,
                                   double most, double most_groups, bool *split) {
    uint32_t levels = parts_of(column), *number, found = 0;
    size_t labels = s->strata * levels;
    if (!(*split = labels <= MOST_LABELS)) return CHORDAL_OK;
    CLAIM(number, work->cells, labels);
    for (size_t i = 0; i < s->count; i++)
        number[s->trial[i] = s->labels[i] * levels + part_with(column, column->cells[s->rows[i]])] =
            1;
    for (size_t l = 0; l < labels; l++) found += number[l];
    if (!(*split = found <= most)) return CHORDAL_OK;
    bool grouping = s->groups == s->strata && found <= most_groups;
    for (uint32_t l = 0, next = 0; l < labels; l++) {
        if (!number[l]) continue;
        s->next_group_of[next] = grouping ? next : s->group_of[l / levels];
        number[l] = next++;
    }
    memcpy(s->group_of, s->next_group_of, found * sizeof *s->group_of);
    for (size_t i = 0; i < s->count; i++) s->labels[i] = number[s->trial[i]];
    s->strata = found;
    if (grouping) s->groups = found;
    return CHORDAL_OK;
}

static chordal_status sort_by_stratum(workspace *work, const stratifier *s, row_list *list) {
    uint32_t *ends, *sorted = s->trial;
    CLAIM(ends, work->ends, s->strata + 1);
    for (size_t i = 0; i < s->count; i++) ends[s->labels[i] + 1]++;
    for (size_t k = 1; k < s->strata; k++) ends[k] += ends[k - 1];
    for (size_t i = 0; i < s->count; i++) sorted[ends[s->labels[i]]++] = s->rows[i];
    *list = (row_list){sorted, s->count, s->strata, ends};
    return CHORDAL_OK;
}

/* Strata take out every joint effect of their categories. Two categories are also compared within
 * the halves of a shared number, since their association may turn round as it grows. */
static chordal_status stratify(workspace *work, const direct_question *q, layout *plan,
                               bool *absorbed) {
    const direct_column *columns = work->table->columns;
    bool two_categories = !columns[q->ends[0]].is_number && !columns[q->ends[1]].is_number;
    stratifier s = {plan->rows.rows, plan->rows.count, 1, 1, .labels = NULL};
    for (int i = 0; i < q->lesser; i++) {
        const direct_column *column = &columns[q->given[i]];
        if (column->is_number && !(two_categories && i < q->shared)) continue;
        if (!s.labels) {
            size_t most_strata = MIN(s.count, MOST_LABELS);
            CLAIM(s.labels, work->labels, 2 * s.count);
            CLAIM(s.group_of, work->sorted, 2 * most_strata);
            s.trial = s.labels + s.count;
            s.next_group_of = s.group_of + most_strata;
        }
        /* Terms could not stand in for a column with this many levels. */
        bool many = !column->is_number && column->levels > MOST_GROUPS, split;
        double most = many && s.strata == 1
                          ? plan->weight / 2
                          : MIN(plan->weight / ROWS_A_STRATUM, MOST_LAYOUT_STRATA);
        double most_groups = i < q->partners ? most : i < q->shared ? MOST_JOINT_GROUPS : 0;
        TRY(split_strata(work, &s, column, most, most_groups, &split));
        plan->rule.splits[i] = split;
        absorbed[i] = split && !column->is_number;
    }
    plan->group_of = s.group_of;
    plan->groups = s.groups;
    return s.strata > 1 ? sort_by_stratum(work, &s, &plan->rows) : CHORDAL_OK;
}

/* Adds the finest factor of a column that fits in the room, if any does. */
static bool add_factor(const direct_table *table, layout *plan, int column, int detail,
                       bool presence, double *room) {
    design_factor made = chordal_factor(table, column, detail, presence);
    int coarsest = table->columns[column].is_number ? 1 : 2;
    while (made.terms > *room && detail > coarsest)
        made = chordal_factor(table, column, detail /= 2, presence);
    if (made.terms > *room) return false;
    *room -= made.terms;
    plan->factors[plan->count++] = made;
    return true;
}

/* Both ends may follow the product of two shared neighbours, or a curve that differs by level. */
static void add_products(const direct_table *table, const direct_question *q, int pieces,
                         layout *plan, double room) {
    for (int i = 1; i < MIN(q->shared, MOST_MULTIPLIED); i++) {
        for (int j = 0; j < i; j++) {
            bool second = table->columns[q->given[j]].is_number;
            int number = q->given[second ? j : i], other = q->given[second ? i : j];
            const direct_column *by = &table->columns[other];
            int levels = by->is_number ? 2 : MIN(by->levels, MOST_PRODUCT_LEVELS);
            int detail = by->is_number
                             ? 1
                             : power_of_two_within(2.0 * pieces / MAX(levels, 4), 1, MOST_PIECES);
            for (int level = 1; level < levels && table->columns[number].is_number; level++) {
                if (!add_factor(table, plan, number, detail, false, &room)) return;
                plan->factors[plan->count - 1].times = other;
                plan->factors[plan->count - 1].level = level;
            }
        }
    }
}

/* What leaks through a shared neighbour's curve is not small on either side, so it gets the finest
 * pieces. Each doubling of `coarseness` halves them, and once they are few, the groups of levels.
 */
static int detail_of(const direct_table *table, const direct_question *q, int i, int pieces,
                     int coarseness) {
    bool shared = i < q->shared;
    if (table->columns[q->given[i]].is_number)
        return i >= q->near ? 1
                            : MAX((shared ? pieces : MIN(pieces / 4, BENT_PIECES)) / coarseness, 1);
    int groups = shared ? MOST_GROUPS : MOST_GROUPS / 4;
    return MAX(MIN(groups, groups * MOST_PIECES / 4 / coarseness), 2);
}

/* A column that is left out lets far more through than one that is read coarsely, and the false
 * edges that follow crowd out more columns. So all are made coarser until all have room. */
static int coarseness_for(const direct_table *table, const direct_question *q, const bool *absorbed,
                          const bool *gappy, int pieces, int coarseness, double room) {
    for (; coarseness < MOST_PIECES * MOST_GROUPS; coarseness *= 2) {
        int terms = 0;
        for (int i = 0; i < q->size; i++) {
            int detail = detail_of(table, q, i, pieces, coarseness);
            if (!absorbed[i]) terms += chordal_factor(table, q->given[i], detail, gappy[i]).terms;
        }
        if (terms <= room) break;
    }
    return coarseness;
}

/* The pieces grow as the root of the rows, which keeps what leaks through below the noise. */
static void choose_factors(const direct_table *table, const direct_question *q, const word *mask,
                           const bool *absorbed, layout *plan, chordal_direct_test *test) {
    double n = plan->weight - (double)plan->rows.strata + 1;
    double room = MIN(MAX(n / 2, MIN(n - 4, 6)), MOST_LAYOUT_TERMS + q->size - q->near);
    int pieces = power_of_two_within(0.6 * sqrt(n), 1, MOST_PIECES);
    int thrift = plan->thrifty ? 2 : 1;
    bool gappy[MOST_GIVEN];
    for (int i = 0; i < q->size; i++) gappy[i] = mask && has_gaps_in(table, q->given[i], mask);
    int coarseness = coarseness_for(table, q, absorbed, gappy, pieces, thrift, room);
    for (int i = 0; i < q->size; i++) {
        int detail = detail_of(table, q, i, pieces, coarseness);
        if (absorbed[i] || add_factor(table, plan, q->given[i], detail, gappy[i], &room))
            test->given[test->size++] = q->given[i];
    }
    if (mask && pieces > 2) add_products(table, q, pieces / (thrift * thrift), plan, room);
    for (int e = 0; e < 2; e++) {
        int detail = table->columns[q->ends[e]].is_number
                         ? power_of_two_within(n / 8, 1, WINDING_PIECES / thrift)
                         : power_of_two_within(n / 2, 2, MOST_GROUPS);
        plan->factors[plan->count++] = chordal_factor(table, q->ends[e], detail, false);
    }
}

chordal_status chordal_lay_out(workspace *work, const direct_question *q, bool thrifty,
                               layout *plan, chordal_direct_test *test) {
    const direct_table *table = work->table;
    bool absorbed[MOST_GIVEN] = {false};
    word *mask = NULL;
    *plan = (layout){.rows.strata = 1, .weight = table->weight, .groups = 1, .thrifty = thrifty};
    plan->rule.asked = *q;
    CLAIM(plan->factors, work->factors, MOST_GIVEN + MOST_MULTIPLIED * MOST_PRODUCT_LEVELS + 2);
    if (!table->correlations) {
        uint32_t *rows;
        CLAIM(mask, work->masks, 3 * table->row_words);
        CLAIM(rows, work->rows, table->rows);
        choose_rows(table, &plan->rule, true, mask);
        size_t count = list_rows(table, mask, rows);
        plan->rows = (row_list){rows, count, 1, NULL};
        plan->weight = weigh_rows(table, mask, NULL);
        if (!count) return CHORDAL_OK;
        TRY(stratify(work, q, plan, absorbed));
        if (plan->rows.strata == 1 && count == table->rows) plan->rows.rows = NULL;
    }
    choose_factors(table, q, mask, absorbed, plan, test);
    return CHORDAL_OK;
}

chordal_status chordal_follow_rule(workspace *work, const uint16_t *marks, layout *plan) {
    const direct_table *table = work->table;
    word *mask;
    uint32_t *rows, *marked, *number;
    CLAIM(mask, work->masks, 3 * table->row_words);
    CLAIM(rows, work->rows, table->rows);
    choose_rows(table, &plan->rule, false, mask);
    size_t strata = plan->rows.strata;
    stratifier s = {rows, list_rows(table, mask, rows), 1, 1, .labels = NULL};
    CLAIM(s.labels, work->labels, 2 * s.count);
    CLAIM(marked, work->sorted, strata); /* the labels of the strata so far */
    s.trial = s.labels + s.count;
    for (int i = 0; i < plan->rule.asked.lesser; i++) {
        if (!plan->rule.splits[i]) continue;
        const direct_column *column = &table->columns[plan->rule.asked.given[i]];
        uint32_t parts = parts_of(column), found = 0;
        CLAIM(number, work->cells, s.strata * parts); /* from 1 */
        for (size_t k = 0; k < strata; k++) {
            uint32_t *own = &number[marked[k] * parts + part_with(column, *marks++)];
            if (!*own) *own = ++found;
            marked[k] = *own - 1;
        }
        size_t kept = 0;
        for (size_t at = 0; at < s.count; at++) {
            uint32_t own =
                number[s.labels[at] * parts + part_with(column, column->cells[rows[at]])];
            rows[kept] = rows[at], s.labels[kept] = own - 1;
            kept += own > 0;
        }
        s.count = kept, s.strata = found;
    }
    plan->rows = (row_list){s.count < table->rows ? rows : NULL, s.count, 1, NULL};
    return strata > 1 ? sort_by_stratum(work, &s, &plan->rows) : CHORDAL_OK;
}
