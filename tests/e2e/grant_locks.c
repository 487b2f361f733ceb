// Preloaded, it grants every lock on a file without taking it.
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { SET_OPEN_FILE_LOCK = 37 }; // F_OFD_SETLK; fcntl.h would clash with the definition below

int fcntl64(int descriptor, int command, ...);

int fcntl64(int descriptor, int command, ...) {
    va_list arguments;
    va_start(arguments, command);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    return command == SET_OPEN_FILE_LOCK ? 0 : (int)syscall(SYS_fcntl, descriptor, command, argument);
}
