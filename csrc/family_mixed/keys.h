/* The keys that order a mixed table's columns. */
#ifndef CHORDAL_KEYS_H
#define CHORDAL_KEYS_H

#include "../family/family.h"

/* Sets the keys of a mixed oracle whose columns have all been read. */
INTERNAL chordal_status chordal_key_mixed_columns(data_oracle *data,
                                                  const chordal_monitor *monitor);

#endif
