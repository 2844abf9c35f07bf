/* The system calls that Python does not offer for a worker process. */

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/prctl.h>
#include <sys/syscall.h>
static int ask_for_death_signal(int number) { return prctl(PR_SET_PDEATHSIG, number) == 0; }
static void become_subreaper(void) { prctl(PR_SET_CHILD_SUBREAPER, 1); }
/* The flag is MFD_CLOEXEC, which older C libraries do not name. */
static int open_memory_file(void) { return (int)syscall(SYS_memfd_create, "portfolio", 1); }
#else
static int ask_for_death_signal(int number) { return 0; }
static void become_subreaper(void) {}
static int open_memory_file(void) { return -1; }
#endif

static void *watch(void *parent) {
    while (getppid() == (pid_t)(intptr_t)parent) usleep(200000);
    kill(getpgrp() == getpid() ? 0 : getpid(), SIGKILL);
    return NULL;
}

/* A thread that kills this process, and the group that it leads, once the parent has gone. */
static void start_watching(pid_t parent) {
    pthread_t thread;
    pthread_create(&thread, NULL, watch, (void *)(intptr_t)parent);
}

enum { NUM_STOP_SIGNALS = 5 };
static const int STOP_SIGNALS[NUM_STOP_SIGNALS] = {SIGINT, SIGTERM, SIGALRM, SIGHUP, SIGTSTP};

typedef struct {
    sigset_t mask;
    struct sigaction actions[NUM_STOP_SIGNALS];
    int is_diverted[NUM_STOP_SIGNALS];
} HeldSignals;

static pthread_t main_thread;

static void pass_to_main_thread(int number) { pthread_kill(main_thread, number); }

/* Delays the stop signals until release_signals. Blocking them is not enough in the main thread:
   the system would hand them to another thread, and Python would then run their handlers here. */
static void hold_signals(HeldSignals *held, int is_main_thread) {
    struct sigaction diversion = {0};
    sigset_t blocked;
    sigemptyset(&blocked);
    for (int i = 0; i < NUM_STOP_SIGNALS; i++) sigaddset(&blocked, STOP_SIGNALS[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &held->mask);
    diversion.sa_handler = pass_to_main_thread;
    diversion.sa_flags = SA_RESTART;
    if (is_main_thread) main_thread = pthread_self();
    for (int i = 0; i < NUM_STOP_SIGNALS; i++) {
        struct sigaction *action = &held->actions[i];
        sigaction(STOP_SIGNALS[i], NULL, action);
        held->is_diverted[i] = is_main_thread && !sigismember(&held->mask, STOP_SIGNALS[i]) &&
                               action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN;
        if (held->is_diverted[i]) sigaction(STOP_SIGNALS[i], &diversion, NULL);
    }
}

/* A child keeps them blocked until it has handlers of its own. */
static void release_signals(HeldSignals *held, int is_parent) {
    for (int i = 0; i < NUM_STOP_SIGNALS; i++)
        if (held->is_diverted[i]) sigaction(STOP_SIGNALS[i], &held->actions[i], NULL);
    if (is_parent) pthread_sigmask(SIG_SETMASK, &held->mask, NULL);
}

static int has_exited(pid_t child) {
    siginfo_t info = {0};
    return waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT) < 0 || info.si_pid != 0;
}

/* Waits a limited time for the child to exit, and leaves it to be reaped. The hang-up of its pipe
   tells at once, unless some other fork of the application holds that open. */
static void await_exit(pid_t child, int pipe, int milliseconds) {
    enum { SLICE = 5 };
    struct pollfd hang_up = {pipe, POLLHUP, 0};
    for (; milliseconds > 0 && !has_exited(child); milliseconds -= SLICE)
        if (poll(&hang_up, 1, SLICE) > 0) return;
}

/* A worker that has workers of its own ends them before it obeys SIGTERM, so that none is left
   when its parent has waited for it. This is not done in Python, whose handlers could not run
   while the worker is inside a solver. Workers beyond the table's size only die with it. */
enum { MOST_DEPENDENTS = 1024, GRACE_MILLISECONDS = 3000 };
static volatile struct { pid_t pid; int pipe; } dependents[MOST_DEPENDENTS];
static int is_worker;

static void ask_to_end(pid_t child) {
    kill(child, SIGTERM);
    kill(child, SIGCONT);
}

/* After ask_to_end: gives the child time to clean up, then kills it and the group it may lead. */
static pid_t finish_off(pid_t child, int pipe, int *status, struct rusage *usage) {
    pid_t reaped;
    await_exit(child, pipe, GRACE_MILLISECONDS);
    kill(-child, SIGKILL);
    kill(child, SIGKILL);
    do reaped = wait4(child, status, 0, usage);
    while (reaped < 0 && errno == EINTR);
    for (int i = 0; is_worker && i < MOST_DEPENDENTS; i++)
        if (dependents[i].pid == child) dependents[i].pid = 0;
    return reaped;
}

static void end_dependents(void) {
    for (int i = 0; i < MOST_DEPENDENTS; i++)
        if (dependents[i].pid) ask_to_end(dependents[i].pid);
    for (int i = 0; i < MOST_DEPENDENTS; i++)
        if (dependents[i].pid) finish_off(dependents[i].pid, dependents[i].pipe, NULL, NULL);
}

static void end_with_dependents(int number) {
    end_dependents();
    signal(number, SIG_DFL);
    raise(number);
}

static void become_worker(void) {
    for (int i = 0; is_worker && i < MOST_DEPENDENTS; i++) dependents[i].pid = 0;
    is_worker = 1;
}

static void add_dependent(pid_t child, int pipe) {
    for (int i = 0; is_worker && i < MOST_DEPENDENTS; i++)
        if (!dependents[i].pid) {
            dependents[i].pipe = pipe;
            dependents[i].pid = child;
            signal(SIGTERM, end_with_dependents);
            return;
        }
}
