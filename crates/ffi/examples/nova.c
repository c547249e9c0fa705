/* A MIGHTY MUX on the Nova's bus: a port set up, and a line of input taken
 * into a buffer with automatic echo. */
#include "check.h"

enum { ICW = 036000, OCW, IBP = 036004, LIB = 036006, BUFFER = 01000 };
enum { DOC_MUX = 063025, DIAS_MUX = 060525 };

static uint16_t core[32768];

static bool read_word(void *context, uint32_t address, uint16_t *word) {
    *word = ((uint16_t *)context)[address & 077777];
    return true;
}

static bool write_word(void *context, uint32_t address, uint16_t word) {
    ((uint16_t *)context)[address & 077777] = word;
    return true;
}

static const RetromuxMemory memory = {core, read_word, write_word};

/* Runs to the next interrupt, and returns the status word. */
static uint16_t await_interrupt(RetromuxDevice *mux) {
    uint8_t code;
    uint64_t time;
    while (retromux_nova_interrupt(mux, &code) == RETROMUX_NONE) {
        OK(retromux_next_event(mux, &time));
        OK(retromux_advance(mux, time, &memory));
    }
    uint16_t status = 0;
    OK(retromux_nova_io(mux, DIAS_MUX, &status));
    return status;
}

int main(void) {
    RetromuxDevice *mux;
    OK(retromux_new("mighty-mux", NULL, 0, &mux));
    OK(retromux_line_plug(mux, 0, RETROMUX_TERMINAL));

    core[OCW] = 050262; /* port control: Device Control on, 300 8N1 */
    core[ICW] = 070000; /* automatic input with echo, until a special character */
    core[IBP] = 2 * BUFFER - 1;
    core[LIB] = 2 * BUFFER + 79;
    uint16_t accumulator = 0;
    OK(retromux_nova_io(mux, DOC_MUX, &accumulator));
    REQUIRE(await_interrupt(mux) & 010000); /* Output Done */

    for (const char *key = "HI\r"; *key; key++)
        OK(retromux_line_send(mux, 0, (uint32_t)*key));
    REQUIRE(await_interrupt(mux) & 020000); /* Input Done */

    uint32_t echoed;
    OK(retromux_line_receive(mux, 0, &echoed));
    printf("buffer %06o, ICW %06o\n", core[BUFFER], core[ICW]);
    REQUIRE(core[BUFFER] == 0144311 && core[ICW] == 0170215 && echoed == 0310);
    OK(retromux_free(mux));
    return 0;
}
