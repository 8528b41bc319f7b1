// What the emulator tells the race checker.
enum Access { READ, WRITE, ATOMIC };

struct Watch {
    bool running, raced;
    unsigned thread;
    char *stack_low, *stack_high;       // a thread's own variables
    unsigned long epochs[32], clock;  // each stretch between a warp's barriers has a number of its own
};

extern Watch watch;
void note_access(void* address, long size, Access kind);
