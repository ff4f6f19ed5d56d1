#include "mutable.h"

/* A list that is this many times longer than another is searched, and not scanned. */
enum { LOPSIDED = 16 };

chordal_status chordal_mutable_load(mutable_graph *m, const sparse *g, arena *memory) {
    if (!m->lists) {
        m->lists = TAKE(memory, neighbour_list, g->nodes);
        m->degree = TAKE(memory, int, g->nodes);
        m->marks = TAKE(memory, int, g->nodes);
    }
    TRY(arena_status(memory));
    TRY(RESERVE(m->pool, m->capacity, (size_t)g->start[g->nodes] + 2 * (size_t)g->nodes + 1));
    m->used = 0;
    for (int v = 0; v < g->nodes; v++) {
        m->degree[v] = degree_in(g, v);
        m->lists[v] = (neighbour_list){m->used, 0, m->degree[v] + 2};
        m->used += (size_t)m->lists[v].capacity;
        m->marks[v] = -1;
    }
    for (int v = 0; v < g->nodes; v++)
        FOR_ADJACENT (u, g, v) m->pool[m->lists[u].at + (size_t)m->lists[u].length++] = v;
    m->marked = -1;
    m->work = 2 * extent_of(g);
    return CHORDAL_OK;
}

const int *chordal_mutable_neighbours(mutable_graph *m, int v) {
    neighbour_list *list = &m->lists[v];
    int *items = m->pool + list->at, kept = 0;
    if (list->length == m->degree[v]) return items;
    for (int i = 0; i < list->length; i++) {
        items[kept] = items[i];
        kept += m->degree[items[i]] >= 0;
    }
    m->work += list->length;
    list->length = kept;
    return items;
}

KERNEL bool lists(mutable_graph *m, int v, int u) {
    const int *items = m->pool + m->lists[v].at;
    int count = m->lists[v].length;
    for (; count > 1; count -= count / 2) items += items[count / 2] <= u ? count / 2 : 0;
    m->work += 8;
    return count && *items == u;
}

bool chordal_mutable_linked(mutable_graph *m, int u, int v) {
    return m->lists[u].length < m->lists[v].length ? lists(m, u, v) : lists(m, v, u);
}

int chordal_mutable_common(mutable_graph *m, int v, int u, int *common) {
    int count = 0, fewer = m->degree[u] < m->degree[v] ? u : v, more = u + v - fewer;
    if (m->degree[more] / LOPSIDED > m->degree[fewer]) {
        const int *items = chordal_mutable_neighbours(m, fewer);
        for (int i = 0; i < m->degree[fewer]; i++)
            if (lists(m, more, items[i])) common[count++] = items[i];
        return count;
    }
    if (m->marked != v) {
        const int *items = chordal_mutable_neighbours(m, m->marked = v);
        for (int i = 0; i < m->degree[v]; i++) m->marks[items[i]] = v;
        m->work += m->degree[v];
    }
    if (m->lists[u].length > 2 * m->degree[u]) chordal_mutable_neighbours(m, u);
    const int *items = m->pool + m->lists[u].at, *marks = m->marks;
    for (int i = 0, length = m->lists[u].length; i < length; i++) {
        common[count] = items[i];
        count += marks[items[i]] == v;
    }
    m->work += m->lists[u].length;
    return count;
}

static chordal_status insert(mutable_graph *m, int v, int u) {
    neighbour_list *list = &m->lists[v];
    if (list->length == list->capacity) {
        chordal_mutable_neighbours(m, v);
        if (list->length + list->length / 4 >= list->capacity) {
            TRY(RESERVE(m->pool, m->capacity, m->used + 2 * (size_t)list->capacity));
            copy_ints(m->pool + m->used, m->pool + list->at, list->length);
            list->at = m->used;
            m->used += (size_t)(list->capacity *= 2);
        }
    }
    int *items = m->pool + list->at, at = list->length++;
    for (; at && items[at - 1] > u; at--) items[at] = items[at - 1];
    items[at] = u;
    m->work += 8 + list->length - at;
    m->degree[v]++;
    if (m->marked == v) m->marks[u] = v;
    return CHORDAL_OK;
}

chordal_status chordal_mutable_link(mutable_graph *m, int u, int v) {
    TRY(insert(m, u, v));
    return insert(m, v, u);
}

void chordal_mutable_remove(mutable_graph *m, int v) {
    const int *items = chordal_mutable_neighbours(m, v);
    for (int i = 0; i < m->degree[v]; i++) m->degree[items[i]]--;
    m->work += 8 + m->degree[v];
    m->degree[v] = m->marks[v] = -1;
}
