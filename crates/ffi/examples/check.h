/* Stops an example with a message when a call or a condition fails. */
#include <retromux.h>
#include <stdio.h>
#include <stdlib.h>

#define REQUIRE(condition)                                                  \
    do {                                                                    \
        if (!(condition)) {                                                 \
            fprintf(stderr, "%s:%d: %s (last error: %s)\n", __FILE__,       \
                    __LINE__, #condition, retromux_last_error());           \
            exit(1);                                                        \
        }                                                                   \
    } while (0)
#define OK(call) REQUIRE((call) == RETROMUX_OK)

#define MILLISECOND UINT64_C(1000000)
