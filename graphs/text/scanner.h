// Reads clean rows of edges quickly. It stops at any row that the general parser might read
// otherwise, or have something to say about.
#ifndef GMR_GRAPHS_TEXT_SCANNER_H
#define GMR_GRAPHS_TEXT_SCANNER_H

#include "graphs/text/rows.h"

// Whether the source, the target and any weight are side by side, and need nothing unusual.
bool gmr_can_scan(const gmr_part *part, const gmr_row_layout *layout);

// Fills the part's last block with clean rows, and takes them from `rest`.
bool gmr_scan_rows(gmr_part *part, gmr_span *rest, const gmr_row_layout *layout);

#endif
