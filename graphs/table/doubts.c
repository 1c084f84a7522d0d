#include "graphs/table/doubts.h"

#include <stdarg.h>
#include <stdio.h>

void gmr_add_doubt(gmr_doubts *doubts, gmr_note_kind kind, const char *position, const char *format,
                   ...) {
  if (doubts->count == GMR_LENGTH(doubts->items)) return;
  gmr_doubt *doubt = &doubts->items[doubts->count++];
  doubt->kind = kind;
  doubt->position = position;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(doubt->text, sizeof doubt->text, format, arguments);
  va_end(arguments);
}

void gmr_note_doubts(gmr_graph *graph, const gmr_source *source, const gmr_doubts *doubts) {
  for (const gmr_doubt *doubt = doubts->items; doubt < doubts->items + doubts->count; doubt++) {
    if (doubt->position) {
      gmr_note_at(graph, doubt->kind, source, doubt->position, "%s", doubt->text);
    } else if (doubt->kind == GMR_NOTE_DETECTED) {  // once for all the inputs that are alike
      gmr_note(graph, doubt->kind, "%s", doubt->text);
    } else {
      gmr_note(graph, doubt->kind, "%s: %s", gmr_source_name(source), doubt->text);
    }
  }
}
