// Ends the process a short time after SIGINT or SIGTERM. A JavaScript handler cannot, as it waits for the event loop.
#include <sys/time.h>
#include <unistd.h>

#include <csignal>

#include "binding/exports.h"
#include "binding/job.h"

namespace golum::binding {
namespace {

struct sigaction nodeAction;  // Node has one handler for every signal
itimerval deadline;
volatile std::sig_atomic_t deadlineRunning = 0;

void onDeadline(int /*number*/) { _exit(1); }

void onInterrupt(int number) {
  if (deadlineRunning == 0) {
    deadlineRunning = 1;
    std::signal(SIGALRM, onDeadline);
    setitimer(ITIMER_REAL, &deadline, nullptr);
  }
  nodeAction.sa_handler(number);
}

Napi::Value exitSoonAfterInterrupt(const Input& request) {
  deadline.it_value.tv_usec = static_cast<suseconds_t>(1000 * request["milliseconds"].whole(1, 999));
  for (const int number : {SIGINT, SIGTERM}) {
    struct sigaction action {};
    sigaction(number, nullptr, &action);
    const bool listening = (action.sa_flags & SA_SIGINFO) == 0 && action.sa_handler != SIG_DFL &&
                           action.sa_handler != SIG_IGN && action.sa_handler != onInterrupt;
    if (!listening) continue;
    nodeAction = action;
    action.sa_handler = onInterrupt;
    sigaction(number, &action, nullptr);
  }
  return request.value().Env().Undefined();
}

}  // namespace

void exportDeadline(Napi::Object exports) { exportCall(exports, "exitSoonAfterInterrupt", exitSoonAfterInterrupt); }

}  // namespace golum::binding
