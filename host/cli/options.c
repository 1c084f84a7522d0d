// The options: the table that parsing, help, completion and the manual page are made from.
#include "host/cli/cli.h"

#define AT(field) offsetof(request, field)

const option options[] = {
    {"--algorithm", "NAME", VARIANTS, TEXT, AT(algorithm), "{}; the first is the default"},
    {"--maximum", NULL, FOREST, FLAG, AT(maximum), "the maximum spanning forest"},
    {"--strong", NULL, SIZES, FLAG, AT(strong),
     "follow direction: a component's vertices all reach each other"},
    {"--sizes", NULL, SIZES, FLAG, AT(sizes), "rows are (component, size)"},
    {"--seed", "N", SEEDED, SEED, AT(seed), "for random choices, which never change the rows"},
    {"--iterations", "N", PROPAGATION, COUNT, AT(iterations), "run N iterations (default 10)"},
    {"--triangles", NULL, TRIANGLES, FLAG, AT(triangles),
     "add a column: how many triangles each vertex is in"},
    {"--damping", "D", RANKING, REAL, AT(pagerank.damping), "from 0 to 1 (default 0.85)"},
    {"--tolerance", "T", RANKING, REAL, AT(pagerank.tolerance),
     "stop when the summed absolute change is under T (default 1e-6)"},
    {"--max-iterations", "N", RANKING, COUNT, AT(pagerank.max_iterations),
     "give up after N iterations (default 1000)"},
    {"--iterations", "N", RANKING, COUNT, AT(pagerank.iterations), "run exactly N iterations"},
    {"--weighted", NULL, RANKING, FLAG, AT(pagerank.weighted), "share rank out by weight"},
    {"--personalize", "ID[,ID]|@FILE", RANKING, TEXT, AT(personalize),
     "teleport only to these; FILE has an id, and perhaps a value, on each line",
     .across_ranks = OWN_PATH, .seems_to_add = true},
    {"--start", "FILE", RANKING, TEXT, AT(start),
     "start from these ranks, such as an earlier run's rows", .across_ranks = OWN_PATH},
    {"--classic", NULL, RANKING, FLAG, AT(pagerank.classic),
     "start at 1, rank = (1 - d) + d * sum, and drop dangling rank"},
    {"--precision", "double|single", RANKING, PRECISION, AT(pagerank.single),
     "of the messages (default double)", "double single"},
    {"--source", "ID", SOURCE, TEXT, AT(source), "the vertex to start from", .seems_to_add = true},
    {"--sources", "ID[,ID]|@FILE", SOURCE, TEXT, AT(sources),
     "in its place: the distance to the nearest of these; FILE has an id on each line",
     .across_ranks = OWN_PATH, .seems_to_add = true},
    {"--cutoff", "D", SOURCE, REAL, AT(cutoff), "a vertex further than D is unreached"},
    {"--parents", NULL, SOURCE, FLAG, AT(parents),
     "add each vertex's parent, on a shortest path with the fewest edges"},
    {"--target", "ID", SOURCE, TEXT, AT(target), "the rows are the route to this vertex",
     .seems_to_add = true},
    {"--param", "NAME=VALUE", PROGRAM, PARAMETER, 0, "a parameter for the job; may be repeated"},

    {"--output", "FILE", WRITING, TEXT, AT(output),
     "also -o; the extension picks the format, and - is standard output", .across_ranks = OWN_PATH},
    {"--output-format", "NAME", WRITING, TEXT, AT(output_format),
     "{}; those after graphml are only for a graph, a forest or a job's edges",
     "tsv csv json jsonl dot graphml gmr edgelist adjacency mtx dimacs metis pajek",
     .across_ranks = LOCAL},
    {"--sort", "COLUMN", RUNNING, TEXT, AT(sort),
     "order the rows by this column, greatest first, and ties by id", .seems_to_add = true},
    {"--top", "N", RUNNING, COUNT, AT(top), "the rows that the summary shows (default 10)",
     .across_ranks = LOCAL},
    {"--json", NULL, EVERY_COMMAND, FLAG, AT(json), "the summary as one JSON object",
     .across_ranks = LOCAL},
    {"--stats", NULL, RUNNING, FLAG, AT(context.stats),
     "each round's shuffle, pairs, bytes, largest reducer input and time; counting them slows "
     "rounds down"},
    {"--repeat", "N", RUNNING, COUNT, AT(repeat),
     "run the job N times on the loaded graph, and report each time"},
    {"--verify", NULL, RUNNING, FLAG, AT(context.verify),
     "check against a serial algorithm, or check a job for mistakes; and a GPU against the CPU"},

    {"--format", "NAME", READING, TEXT, AT(read.format), "{} (default: detect)",
     "edgelist csv tsv adjacency pages mtx dimacs metis pajek konect matrix sif graphml gml gexf "
     "gmr"},
    {"--columns", "S,T[,W]", READING, TEXT, AT(read.columns),
     "source, target and weight, by position from 1 or by name; ,,W gives only the weight"},
    {"--directed", NULL, SHAPING, YES, AT(read.directed),
     "edges point as written, whatever the file says"},
    {"--undirected", NULL, SHAPING, NO, AT(read.directed), "edges go both ways"},
    {"--simple", NULL, SHAPING, FLAG, AT(read.simple), "of parallel edges, keep only the lightest"},
    {"--drop-zeros", NULL, READING, FLAG, AT(read.drop_zeros), "a weight of 0 means no edge"},
    {"--min-weight", "W", READING, REAL, AT(min_weight),
     "keep only the edges of weight W or more; the ends of the rest stay vertices"},
    {"--max-weight", "W", READING, REAL, AT(max_weight), "likewise, of weight W or less"},
    {"--vertices", "FILE", READING, TEXT, AT(read.vertices),
     "declares vertices, with or without edges; a label or name column labels them",
     .across_ranks = OWN_PATH, .seems_to_add = true},
    {"--missing", "WORD[,WORD]", READING, TEXT, AT(read.missing),
     "an id so written (the empty word too) is no vertex; the row's other end stays one",
     .seems_to_add = true},
    {"--header", NULL, READING, YES, AT(read.header), "the first row holds names or counts"},
    {"--no-header", NULL, READING, NO, AT(read.header), "the first row is an edge"},
    {"--delimiter", "CHAR", READING, CHARACTER, AT(read.delimiter),
     "between fields; also tab, or space for any blanks"},
    {"--decimal", "CHAR", READING, CHARACTER, AT(read.decimal), "the decimal mark of numbers"},
    {"--comments", "CHARS", READING, TEXT, AT(read.comments),
     "what starts a comment line (default #%)"},
    {"--encoding", "NAME", READING, TEXT, AT(read.encoding), "of the text, as iconv names it"},

    {"--device", "NAME", RUNNING, TEXT, AT(context.device), "auto (default), cpu, cuda or cuda:N",
     "auto cpu cuda", .across_ranks = LOCAL},
    {"--threads", "N", SHAPING, COUNT, AT(context.threads), "(default: one for each core)",
     .across_ranks = LOCAL},
    {"--shuffle", "auto|sort", RUNNING, SHUFFLE, AT(context.shuffle),
     "sort runs every round as textbook MapReduce", "auto sort"},
    {"--memory-limit", "SIZE", RUNNING, SIZE, AT(context.memory_limit),
     "on the engine's working memory on its device, such as 64M", .across_ranks = LOCAL},
    {"--checkpoint", "DIR", RUNNING, TEXT, AT(context.checkpoint),
     "save state there between rounds, and resume from it", .across_ranks = OWN_PATH},
    {"--checkpoint-interval", "SECONDS", RUNNING, REAL, AT(context.checkpoint_interval),
     "between saves (default 60)", .across_ranks = LOCAL},
    {"--alone", NULL, SHAPING, FLAG, AT(alone),
     "under mpirun or srun, do not share the job with the other processes"},
    {"--help", NULL, EVERY_COMMAND, FLAG, AT(help), "also -h"},
    {"--version", NULL, EVERY_COMMAND, FLAG, AT(version), "print the version"},
    {0},
};

const char about_inputs[] =
    "INPUT is a file, which may be compressed with gzip, zstd, xz or bzip2; a zip or tar archive, "
    "or ARCHIVE/MEMBER; - for standard input; a folder of files; or a generator: gen:SPEC. A SPEC "
    "is kron, uniform, grid, path or star, with any of ,scale=16 (2^16 vertices) ,degree=16 "
    ",seed=1 ,keep=100 (percent of edges) and "
    ",weights=integer (or real, equal, none).";

const char about_status[] =
    "Exit status: 0 done, 1 bad input or a failure, 2 bad usage, 3 verification failed, 4 did not "
    "converge (rows are still written).";
