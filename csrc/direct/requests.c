/* A request for sums, as bytes from which another process can lay out its own rows.
 *
 * It is a head, then the coefficients, the factors, the groups and the marks of the strata. None
 * has padding, so that equal requests have equal bytes. */
#include "question.h"

typedef struct request_head {
    uint32_t coefficients, sums, factors, strata, groups, marks;
    residual_plan followed;
    row_rule rule;
} request_head;

/* Where the parts begin. Each is aligned, as their items only get smaller. */
typedef struct request_parts {
    size_t coefficients, factors, groups, marks, end;
} request_parts;

static request_parts parts_of_request(const request_head *head) {
    request_parts at = {.coefficients = (sizeof *head + 7) / 8 * 8};
    at.factors = at.coefficients + head->coefficients * sizeof(double);
    at.groups = at.factors + head->factors * sizeof(design_factor);
    at.marks = at.groups + head->strata * sizeof(uint32_t);
    at.end = at.marks + head->marks * sizeof(uint16_t);
    return at;
}

chordal_status chordal_request_sums(workspace *work, const layout *plan, const sums_wanted *wanted,
                                    double *sums) {
    const row_rule *rule = &plan->rule;
    uint32_t strata = (uint32_t)plan->rows.strata;
    request_head head = {(uint32_t)wanted->coefficient_count,
                         (uint32_t)wanted->count,
                         (uint32_t)plan->count,
                         strata,
                         (uint32_t)plan->groups,
                         0,
                         wanted->followed,
                         *rule};
    for (int i = 0; i < rule->asked.lesser; i++) head.marks += rule->splits[i] * strata;
    request_parts at = parts_of_request(&head);
    char *request;
    CLAIM(request, work->request, at.end);
    memcpy(request, &head, sizeof head);
    if (head.coefficients)
        memcpy(request + at.coefficients, wanted->coefficients, at.factors - at.coefficients);
    memcpy(request + at.factors, plan->factors, at.groups - at.factors);
    if (plan->group_of) memcpy(request + at.groups, plan->group_of, at.marks - at.groups);
    uint16_t *marks = (uint16_t *)(request + at.marks);
    for (int i = 0; i < rule->asked.lesser; i++) {
        const uint16_t *cells = work->table->columns[rule->asked.given[i]].cells;
        for (size_t s = 0; rule->splits[i] && s < strata; s++)
            *marks++ = cells[row_at(plan->rows, stratum_end(plan->rows, s) - 1)];
    }
    return work->all_rows->fetch(work->all_rows->context, request, at.end, sums, wanted->count);
}

chordal_status chordal_read_request(workspace *work, const char *request, size_t size, layout *plan,
                                    sums_wanted *wanted) {
    char *own;
    CLAIM(own, work->request, MAX(size, sizeof(request_head)));
    const request_head *head = memcpy(own, request, size);
    request_parts at = parts_of_request(head);
    REQUIRE(at.end == size, "the request for sums is from another version of the library");
    *wanted = (sums_wanted){head->followed, (const double *)(own + at.coefficients),
                            head->coefficients, head->sums};
    *plan = (layout){.rule = head->rule,
                     .rows.strata = head->strata,
                     .factors = (design_factor *)(own + at.factors),
                     .count = (int)head->factors,
                     .group_of = (const uint32_t *)(own + at.groups),
                     .groups = head->groups};
    return chordal_follow_rule(work, (const uint16_t *)(own + at.marks), plan);
}
