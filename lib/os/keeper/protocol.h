/* What passes between a rank and the keeper of a program that it runs. */
#ifndef LQC_OS_KEEPER_PROTOCOL_H
#define LQC_OS_KEEPER_PROTOCOL_H

/* The keeper's descriptors, after the program's three streams. */
enum {
  /* A socket for the report. The rank shuts it to have the program stopped, or else when it has
   * read enough of the output. */
  LQC_KEEPER_CHANNEL = 3,
  /* A pipe that ends when the rank does, however it dies. */
  LQC_KEEPER_LIFELINE,
  /* The reading ends of the program's output and error. */
  LQC_KEEPER_OUTPUT,
  LQC_KEEPER_ERROR,
  LQC_KEEPER_DESCRIPTORS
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
};

#endif
