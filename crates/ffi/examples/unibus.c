/* A DH11 on the Unibus: DMA output, saved and restored in mid-character, and
 * a line on telnet with no networking of its own. */
#include "check.h"
#include <string.h>

enum { SCR = 0760020, LPR = 0760024, CAR = 0760026, BC = 0760030, BAR = 0760032 };

static const char core[] = "Hello, DH11!";

static bool read_word(void *context, uint32_t address, uint16_t *word) {
    const unsigned char *bytes = context;
    if (address + 1 >= sizeof core)
        return false;
    *word = (uint16_t)(bytes[address] | bytes[address + 1] << 8);
    return true;
}

static RetromuxDevice *save_and_restore(RetromuxDevice *device) {
    size_t length;
    REQUIRE(retromux_save(device, NULL, 0, &length) == RETROMUX_NONE);
    uint8_t *bytes = malloc(length);
    OK(retromux_save(device, bytes, length, &length));
    OK(retromux_free(device));
    OK(retromux_restore(bytes, length, &device));
    free(bytes);
    return device;
}

int main(void) {
    RetromuxMemory memory = {(void *)core, read_word, NULL};
    RetromuxSetting settings[] = {{"address", 0160020}, {"vector", 0310}};
    RetromuxDevice *dh;
    OK(retromux_new("dh11", settings, 2, &dh));
    OK(retromux_line_plug(dh, 0, RETROMUX_TERMINAL));

    OK(retromux_unibus_write(dh, SCR, 020000)); /* line 0, transmitter interrupts */
    OK(retromux_unibus_write(dh, LPR, 033503)); /* 9600 8N1 */
    OK(retromux_unibus_write(dh, CAR, 0));
    OK(retromux_unibus_write(dh, BC, (uint16_t)-strlen(core)));
    OK(retromux_unibus_write(dh, BAR, 1));
    OK(retromux_advance(dh, 5 * MILLISECOND, &memory));
    dh = save_and_restore(dh);

    uint64_t time = 0;
    while (retromux_next_event(dh, &time) == RETROMUX_OK)
        OK(retromux_advance(dh, time, &memory));
    RetromuxInterrupt request;
    OK(retromux_unibus_acknowledge(dh, &request));
    REQUIRE(request.vector == 0314 && request.level == 5);

    char screen[sizeof core] = "";
    uint32_t symbol;
    for (size_t at = 0; retromux_line_receive(dh, 0, &symbol) == RETROMUX_OK; at++)
        screen[at] = (char)symbol;
    printf("%s after %.1f ms\n", screen, (double)time / MILLISECOND);
    REQUIRE(strcmp(screen, core) == 0 && time / MILLISECOND == 12);

    /* A host that goes on calling retromux_advance() now has callers. */
    uint16_t port;
    OK(retromux_attach(dh, 0, 15, "telnet://127.0.0.1:0", NULL, &port));
    printf("lines 0-15 were on port %u\n", port);
    OK(retromux_free(dh));
    return 0;
}
