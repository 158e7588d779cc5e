/* The limit that the language, the command line and the fusion pass share. */
#ifndef FUSM_SUPPORT_FAULTS_H
#define FUSM_SUPPORT_FAULTS_H

enum {
    MAX_FAULTS = 32
};

#endif
