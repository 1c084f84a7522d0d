// Carries a request out: read, compute, write, summarise.
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/cli/cli.h"

static bool succeeds(work *now, gmr_status status) {
  now->status = status;
  return status == GMR_OK;
}

// Ends a step of our own, which may have failed on some ranks only.
static bool agree(work *now, bool ok, gmr_status failure) {
  return succeeds(now, gmr_context_agree(now->context, ok ? GMR_OK : failure, complaint())) && ok;
}

// So that a mistyped path is found before the work, not after it.
static bool check_output(work *now) {
  const request *asked = &now->asked;
  gmr_output_kind kind = asked->sizes || asked->target ? GMR_OUTPUT_TABLE : asked->command->output;
  if (!asked->output) return true;
  if (takes(asked->command, PROGRAM)) kind = GMR_OUTPUT_EDGES;  // until the job is loaded
  bool ok =
      agree(now, !is_speaker() || check_output_is_no_input(asked), GMR_ERROR_IO) &&
      succeeds(now, gmr_output_check(now->context, asked->output, asked->output_format, kind));
  if (ok) warn_of_output_among_inputs(asked);
  return ok;
}

static bool find_inputs(work *now) {
  const request *asked = &now->asked;
  size_t skipped = takes(asked->command, PROGRAM);
  now->inputs = asked->operands + skipped;
  now->input_count = asked->operand_count - skipped;
  if (takes(asked->command, READING)) return watch_inputs(now->inputs, now->input_count);
  const char *prefix = strncmp(*now->inputs, "gen:", 4) == 0 ? "" : "gen:";
  if (asprintf(&now->spec, "%s%s", prefix, *now->inputs) < 0) now->spec = NULL;
  now->inputs = (const char *const *)&now->spec;
  return now->spec || complain("out of memory");
}

static bool read_graph(work *now) {
  request *asked = &now->asked;
  asked->read.ignore_weights = !asked->command->needs_weights && !asked->pagerank.weighted;
  bool ok = succeeds(now, gmr_graph_read(now->context, now->inputs, now->input_count, &asked->read,
                                         &now->graph)) &&
            agree(now, check_inputs_are_whole(), GMR_ERROR_IO);
  if (ok) keep_watching_if_image(now->graph);
  if (ok && asked->pagerank.weighted && !gmr_graph_is_weighted(now->graph)) {
    show_warning(NULL, "the graph has no weights, so --weighted changes nothing");
  }
  return ok;
}

static bool is_c_file(const char *path) {
  const char *dot = strrchr(path, '.');
  return dot && strcmp(dot, ".c") == 0;
}

static bool load_program(work *now) {
  const char *job = now->asked.operands[0];
  const char *last = now->inputs[now->input_count - 1];
  if (succeeds(now, gmr_program_load(now->context, job, &now->program))) return true;
  complain("%s", gmr_last_error());
  if (!is_c_file(job) && is_c_file(last)) {
    complain("%s is no job; the job comes first: graphmr run %s INPUT...", job, last);
  }
  return agree(now, false, now->status);
}

// A job on lines reads them itself, each time that it runs.
static bool load(work *now) {
  const request *asked = &now->asked;
  if (!takes(asked->command, PROGRAM)) return read_graph(now);
  if (!load_program(now) ||
      (asked->output &&
       !succeeds(now, gmr_output_check(now->context, asked->output, asked->output_format,
                                       gmr_program_output_kind(now->program))))) {
    return false;
  }
  watch_for_crashes(asked->context.verify);
  if (!gmr_program_reads_lines(now->program)) return read_graph(now);
  return asked->repeat < 2 ||
         agree(now, check_inputs_can_be_read_again(now->inputs, now->input_count),
               GMR_ERROR_ARGUMENT);
}

static bool compute(work *now) {
  const request *asked = &now->asked;
  if (asked->repeat) now->repeats = calloc(asked->repeat, sizeof *now->repeats);
  bool ok =
      agree(now, !asked->repeat || now->repeats || complain("out of memory"), GMR_ERROR_MEMORY) &&
      succeeds(now, asked->command->call(now, &now->result));
  for (uint32_t run = 1; ok && run < asked->repeat; run++) {
    gmr_result *again = NULL;
    ok = succeeds(now, asked->command->call(now, &again));
    if (ok) now->repeats[run - 1] = gmr_result_report(again)->compute_seconds;
    gmr_result_free(again);
  }
  return ok && agree(now, check_inputs_are_whole(), GMR_ERROR_IO);
}

static bool sort_rows(work *now) {
  gmr_result *unsorted = now->result;
  bool ok = succeeds(now, gmr_result_sort(now->context, unsorted, now->asked.sort, &now->result));
  gmr_result_free(unsorted);
  return ok;
}

static bool run_job(work *now, FILE *stream) {
  const request *asked = &now->asked;
  if (!load(now)) return false;
  uint64_t warnings = warnings_so_far();
  if (!compute(now)) return false;
  bool has_doubts = now->program && warnings_so_far() > warnings;
  const gmr_column *first = gmr_result_column(now->result, 0);
  bool has_every_vertex = now->graph && first && !first->data;
  double started = seconds_now();
  if (asked->sort && !sort_rows(now)) return false;
  outcome done = {asked,        now->graph,       now->result, gmr_context_rank_count(now->context),
                  now->repeats, has_every_vertex, has_doubts};
  if (asked->output && !succeeds(now, gmr_result_write(now->context, now->result, asked->output,
                                                       asked->output_format))) {
    return false;
  }
  done.write_seconds = seconds_now() - started;
  clear_progress();
  bool ok = agree(now, choose_top_rows(&done), GMR_ERROR_MEMORY);
  if (ok && is_speaker()) (asked->json ? print_json_summary : print_summary)(stream, &done);
  free(done.top);
  return ok;
}

static bool describe_graph(work *now, FILE *stream) {
  const request *asked = &now->asked;
  if (!read_graph(now) ||
      (asked->output && !succeeds(now, gmr_graph_write(now->context, now->graph, asked->output,
                                                       asked->output_format)))) {
    return false;
  }
  clear_progress();
  if (is_speaker() && asked->json) print_json_info(stream, now->graph);
  if (is_speaker() && !asked->json) print_info(stream, now->graph, !asked->output);
  return true;
}

static int exit_status(gmr_status failure) {
  return failure == GMR_ERROR_ARGUMENT ? STATUS_USAGE
         : failure == GMR_ERROR_VERIFY ? STATUS_WRONG
                                       : STATUS_FAILED;
}

static int carry_out(work *now) {
  request *asked = &now->asked;
  FILE *stream = writes_to_standard_output(asked) ? stderr : stdout;
  if (asked->top == UINT32_MAX) asked->top = asked->output || asked->json ? 0 : 10;
  asked->read.min_weight = isnan(asked->min_weight) ? NULL : &asked->min_weight;
  asked->read.max_weight = isnan(asked->max_weight) ? NULL : &asked->max_weight;
  asked->context.mpi = !asked->alone;
  asked->context.opens_while_reading = asked->command->call != NULL;
  asked->context.warning = takes(asked->command, WRITING) ? show_warning : NULL;  // info lists them
  asked->context.progress = isatty(STDERR_FILENO) && is_speaker() ? show_progress : NULL;
  if (asked->repeated) {
    complain("%s is given more than once, and only the last counts", asked->repeated);
    show_warning(NULL, complaint());
  }
  if (succeeds(now, gmr_context_create(&asked->context, &now->context)) &&
      agree(now, find_inputs(now), GMR_ERROR_MEMORY) && check_output(now) &&
      (asked->command->call ? run_job : describe_graph)(now, stream)) {
    warn_of_other_outputs(now->ranks, asked);
    if (!now->unconverged) return STATUS_DONE;
    fflush(stream);
    print_complaint("the ranks did not converge; raise --max-iterations or --tolerance");
    return STATUS_UNCONVERGED;
  }
  // A reader that has had enough, such as `head`, needs no message.
  if (stream == stdout || now->status != GMR_ERROR_IO ||
      !strstr(gmr_last_error(), strerror(EPIPE))) {
    print_complaint(check_inputs_are_whole() ? gmr_last_error() : complaint());
  }
  return exit_status(now->status);
}

// A context of its own tells our rank, even if the command line or the device is at fault. Its end
// makes the ranks wait for each other, so the launcher cannot kill rank 0 before it has spoken.
static int join_and_carry_out(work *now, bool parsed) {
  gmr_context_options joining = GMR_CONTEXT_DEFAULTS;
  joining.device = "cpu";
  joining.mpi = !now->asked.alone;
  gmr_status status = gmr_context_create(&joining, &now->ranks);
  if (status != GMR_OK) {
    print_complaint(parsed ? gmr_last_error() : complaint());
    return parsed ? STATUS_FAILED : STATUS_USAGE;
  }
  set_speaker(gmr_context_rank(now->ranks) == 0);
  status = gmr_context_agree(now->ranks, parsed ? GMR_OK : GMR_ERROR_ARGUMENT, complaint());
  if (parsed && status == GMR_OK) status = check_launch(now->ranks, &now->asked);
  if (parsed && status == GMR_OK) return carry_out(now);
  print_complaint(gmr_last_error());
  return exit_status(status);
}

static int answer(int argc, char **argv, work *now) {
  request *asked = &now->asked;
  if (argc > 2 && strcmp(argv[1], "--complete") == 0) {
    print_completions(argc - 2, argv + 2);
  } else if (!parse_arguments(argc, argv, asked)) {
    return join_and_carry_out(now, false);
  } else if (asked->version) {
    printf("graphmr %s\n", gmr_version());
  } else if (asked->help) {
    print_help(asked->command);
  } else if (!takes(asked->command, SHAPING)) {
    (asked->json ? print_json_devices : print_devices)(stdout);
  } else {
    return join_and_carry_out(now, true);
  }
  return STATUS_DONE;
}

int run_command(int argc, char **argv) {
  const char **lists = (const char **)calloc(2 * (size_t)argc + 1, sizeof *lists);
  if (!lists) {
    print_complaint("out of memory");
    return STATUS_FAILED;
  }
  work now = {{.operands = lists,
               .parameters = lists + argc,
               .context = GMR_CONTEXT_DEFAULTS,
               .read = GMR_READ_DEFAULTS,
               .pagerank = GMR_PAGERANK_DEFAULTS,
               .min_weight = NAN,
               .max_weight = NAN,
               .cutoff = INFINITY,
               .seed = 1,
               .top = UINT32_MAX}};
  int status = answer(argc, argv, &now);
  if (fflush(stdout) != 0 || ferror(stdout)) {
    complain("cannot write standard output: %s", strerror(errno));
    print_complaint(complaint());
    status = STATUS_FAILED;
  }
  forget_inputs();
  gmr_result_free(now.result);
  gmr_graph_free(now.graph);
  gmr_program_free(now.program);
  gmr_context_free(now.context);
  gmr_context_free(now.ranks);
  free(now.vectors);
  free(now.sources);
  free(now.repeats);
  free(now.spec);
  free((void *)lists);
  return status;
}
