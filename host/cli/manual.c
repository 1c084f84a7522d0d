// Prints the manual page, at build time, from the tables that the command itself uses.
#include "host/cli/cli.h"

static void print_line(const char *text) {
  printf("\\&");
  for (; *text; text++) {
    if (*text == '-') putchar('\\');
    putchar(*text);
  }
  putchar('\n');
}

// Commands share a paragraph, unless each has choices of its own.
static void print_option(const option *which) {
  bool starts = true;
  for (const command *each = commands; each->name; each++) {
    if (!takes(each, which->group)) continue;
    if (starts) {
      printf(".TP\n.B \\-\\%s %s\n", which->name + 1, which->value ? which->value : "");
      print_line(help_of(which, each));
    }
    printf("%s%s", starts ? ".br\nFor: " : ", ", each->name);
    starts = which->group == VARIANTS;
    if (starts) putchar('\n');
  }
  if (!starts) putchar('\n');
}

int main(void) {
  printf(
      ".TH GRAPHMR 1 \"\" \"graphmr %s\"\n.SH NAME\ngraphmr \\- MapReduce for graphs, on a GPU or "
      "the CPU\n"
      ".SH SYNOPSIS\n.B graphmr\n.I COMMAND INPUT...\n[options]\n.SH DESCRIPTION\n",
      GMR_VERSION);
  print_line(about_inputs);
  printf(".SH COMMANDS\n");
  for (const command *each = commands; each->name; each++) {
    printf(".TP\n.B %s %s\n", each->name, each->operands);
    print_line(each->purpose);
  }
  printf(".SH OPTIONS\n");
  for (const option *each = options; each->name; each++) print_option(each);
  printf(".SH EXAMPLES\n.nf\n");
  for (const command *each = commands; each->name; each++) print_line(each->examples);
  printf(".fi\n.SH EXIT STATUS\n");
  print_line(about_status);
  printf(
      ".SH ENVIRONMENT\n.TP\n.B CC, CUDACXX\nthe compilers for graphmr run\n.TP\n.B "
      "XDG_CACHE_HOME\nwhere compiled jobs are kept\n"
      ".TP\n.B TMPDIR\nwhere rows that outgrow memory go, and large input is unpacked\n"
      ".TP\n.B GRAPHMR_ALONE\nif 1, the same as \\-\\-alone\n");
  return fflush(stdout) != 0 || ferror(stdout);
}
