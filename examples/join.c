// Joins two files on their column `customer`: each order's amount, with its customer's town.
//   graphmr run examples/join.c examples/data/customers.csv examples/data/orders.csv
#include <graphmr/job.h>

typedef struct {
  uint32_t customer, town, amount;
} columns;

typedef struct {
  double amount;
  uint32_t town;
  uint32_t is_order;
} record;
GMR_VALUES(records, record);

GMR_MAP void send_record(const columns *s, gmr_line line, records *out) {
  record one = {0, 0, line.input > 0};
  if (!one.is_order) one.town = gmr_line_word(line, s->town);
  if (one.is_order && !gmr_line_number(line, s->amount, &one.amount)) gmr_reject(out, line);
  gmr_emit_text(out, gmr_line_field(line, s->customer), one);
}
GMR_LINE_MAP(send_record, columns, records);

GMR_MAP void match(const columns *s, uint64_t customer, const record *all, uint64_t count,
                   records *out) {
  for (uint64_t left = 0; left < count; left++) {
    for (uint64_t right = 0; !all[left].is_order && right < count; right++) {
      record both = {all[right].amount, all[left].town, 0};
      gmr_emit_if(out, all[right].is_order, customer, both);
    }
  }
}
GMR_REDUCE(match, columns, records, records);

GMR_MAIN_ON_LINES(job, ',') {
  columns s = {gmr_field_named(job, "customer"), gmr_field_named(job, "town"),
               gmr_field_named(job, "amount")};
  gmr_table *rows = gmr_new_table(job);
  GMR_RUN(job, send_record, &s, .table = rows);
  GMR_RUN(job, match, &s, .groups = rows, .table = rows);
  gmr_output_keys(job, "customer", GMR_TYPE_WORD, rows);
  gmr_output_values(job, "town", GMR_TYPE_WORD, rows, offsetof(record, town));
  gmr_output_values(job, "amount", GMR_TYPE_DOUBLE, rows, offsetof(record, amount));
}
