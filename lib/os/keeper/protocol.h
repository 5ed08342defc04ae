/* What passes between a rank and the keeper of the programs that it runs. */
#ifndef LQC_OS_KEEPER_PROTOCOL_H
#define LQC_OS_KEEPER_PROTOCOL_H

/* The keeper's own descriptors. The three before them only keep those numbers taken. */
enum {
  /* A socket for orders and reports. The rank shuts it to have the program stopped, when it has
   * read enough of a helper's output, or when it has no more orders. */
  LQC_KEEPER_CHANNEL = 3,
  /* A pipe that ends when the rank does, however it dies. */
  LQC_KEEPER_LIFELINE,
  LQC_KEEPER_DESCRIPTORS
};

/* The descriptors that come with an order, after the program's three streams. */
enum {
  /* The reading ends of the program's output and error. */
  LQC_KEEPER_OUTPUT = 3,
  LQC_KEEPER_ERROR,
  /* A file with the folder, the arguments and the environment, each with a zero byte after it. */
  LQC_KEEPER_WORDS,
  LQC_KEEPER_ENCLOSURES
};

struct lqc_keeper_order {
  unsigned long arguments;
  unsigned long variables;
  unsigned long bytes; /* Of the words. */
};

enum lqc_keeper_outcome {
  LQC_KEEPER_NOT_STARTED, /* `detail` is an errno. */
  LQC_KEEPER_ENDED,       /* `detail` is a wait status. */
  LQC_KEEPER_STOPPED
};

struct lqc_keeper_report {
  int outcome;
  int detail;
  /* The program has left other processes running, and the keeper stays with them. */
  int stays;
  /* It waits for another order. */
  int is_free;
};

#endif
