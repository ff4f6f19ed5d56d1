/* An oracle that replays answers. The tape starts with the number of those already given. */
int recorded_answer(void *tape, int x, int y, const int *given, int size) {
    (void)x, (void)y, (void)given, (void)size;
    return ((int *)tape)[++*(int *)tape];
}

int call_repeatedly(int (*oracle)(void *, int, int, const int *, int), int *tape, int count) {
    int independent = tape[0] = 0;
    while (count--) independent += oracle(tape, 0, 1, tape, 0);
    return independent;
}
