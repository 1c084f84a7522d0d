// Parquet is left to PyArrow. Its refusal gives the line that has it convert the file.
#ifndef GMR_GRAPHS_TEXT_PARQUET_H
#define GMR_GRAPHS_TEXT_PARQUET_H

#include "graphs/text/source.h"

// Fails if the source is Parquet. `input` is what the user named: the file, or its folder.
bool gmr_refuse_parquet(const gmr_source *source, const char *input);

#endif
