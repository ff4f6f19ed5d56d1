// A C++ program that learns from a table of counts, and verifies a learner on two threads.
#include <iostream>
#include <memory>
#include <stdexcept>

#include <chordal.h>

namespace {

template <typename T> using Owned = std::unique_ptr<T, void (*)(T *)>;

void check(chordal_status status) {
    if (status != CHORDAL_OK) throw std::runtime_error(chordal_status_message(status));
}

// Calls a function that returns an object through its last argument.
template <typename T, typename Function, typename... Arguments>
Owned<T> make(void (*release)(T *), Function create, Arguments... arguments) {
    T *made = nullptr;
    check(create(arguments..., &made));
    return Owned<T>(made, release);
}

} // namespace

int main() {
    const uint16_t columns[] = {0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 1, 1,
                                0, 0, 1, 1, 0, 1, 0, 1, 0, 1, 0, 1};
    const double counts[] = {90, 30, 10, 30, 30, 10, 30, 90};
    auto test = make(chordal_oracle_free, chordal_oracle_from_codes, 3, 8u, columns, counts,
                     CHORDAL_G2, CHORDAL_DF_FULL, 0.05, 1u << 20, nullptr);
    auto search = make(chordal_learner_free, chordal_learner_new, CHORDAL_STEPWISE);
    check(chordal_learner_set_criterion(search.get(), CHORDAL_BIC, 0));
    auto result = make(chordal_result_free, chordal_run, search.get(), test.get(), nullptr);
    for (int u = 0; u < 3; u++)
        for (int v = u + 1; v < 3; v++)
            if (chordal_graph_has_edge(chordal_result_graph(result.get()), u, v))
                std::cout << "edge " << u << '-' << v << '\n';

    auto learner = make(chordal_learner_free, chordal_learner_new, CHORDAL_MINIMAL_IMAP);
    auto family = make(chordal_family_free, chordal_family_labelled, 5);
    auto report =
        make(chordal_report_free, chordal_verify, learner.get(), family.get(),
             CHORDAL_CLAIM_MINIMAL_IMAP, 0u, chordal_family_size(family.get()), 5, 2, nullptr);
    std::cout << chordal_report_failures(report.get()) << " failures in "
              << chordal_report_tests(report.get()) << " tests\n";
}
