// Writes a minidump when the program crashes. It declares the little of Windows that it needs, so it builds with no SDK.
#pragma once

using DWORD = unsigned long;
using HANDLE = void*;

constexpr DWORD INFINITE = 0xffffffff;

#pragma pack(push, 4)
struct MINIDUMP_EXCEPTION_INFORMATION {
    DWORD ThreadId;
    void* ExceptionPointers;
    int ClientPointers;
};

struct MINIDUMP_CALLBACK_INPUT {
    DWORD ProcessId;
    HANDLE ProcessHandle;
    DWORD CallbackType;
    DWORD ThreadId;
};

struct MINIDUMP_CALLBACK_INFORMATION {
    int(__stdcall* CallbackRoutine)(void*, const MINIDUMP_CALLBACK_INPUT*, void*);
    void* CallbackParam;
};
#pragma pack(pop)

#define WINAPI(Result) extern "C" __declspec(dllimport) Result __stdcall
WINAPI(HANDLE) CreateEventA(void*, int manualReset, int initialState, const char* name);
WINAPI(HANDLE) CreateFileA(const char* path, DWORD access, DWORD share, void*, DWORD disposition, DWORD flags, HANDLE);
WINAPI(HANDLE) CreateThread(void*, size_t stackSize, DWORD(__stdcall* run)(void*), void* argument, DWORD flags, DWORD* id);
WINAPI(HANDLE) GetCurrentProcess();
WINAPI(DWORD) GetCurrentProcessId();
WINAPI(DWORD) GetCurrentThreadId();
WINAPI(int) MiniDumpWriteDump(HANDLE process, DWORD processId, HANDLE file, int type, MINIDUMP_EXCEPTION_INFORMATION*,
                              void* userStreams, MINIDUMP_CALLBACK_INFORMATION*);
WINAPI(void*) SetUnhandledExceptionFilter(long(__stdcall* filter)(void*));
WINAPI(DWORD) SignalObjectAndWait(HANDLE signal, HANDLE wait, DWORD milliseconds, int alertable);
WINAPI(void) Sleep(DWORD milliseconds);
WINAPI(int) TerminateProcess(HANDLE process, unsigned exitCode);
WINAPI(DWORD) WaitForSingleObject(HANDLE object, DWORD milliseconds);

namespace crash {

inline const char* dumpPath;
inline HANDLE crashed;
inline HANDLE writer;
inline MINIDUMP_EXCEPTION_INFORMATION exception;

inline int __stdcall leaveOutThisThread(void*, const MINIDUMP_CALLBACK_INPUT* input, void*) {
    enum { Module, Thread, ThreadEx, IncludeThread, IncludeModule };
    if (input->CallbackType == Thread || input->CallbackType == IncludeThread) {
        return input->ThreadId != GetCurrentThreadId();
    }
    return input->CallbackType <= IncludeModule;
}

inline void writeDumpAndExit(MINIDUMP_EXCEPTION_INFORMATION* cause) {
    enum { GenericWrite = 0x40000000, CreateAlways = 2, MiniDumpNormal = 0 };
    HANDLE file = CreateFileA(dumpPath, GenericWrite, 0, nullptr, CreateAlways, 0, nullptr);
    MINIDUMP_CALLBACK_INFORMATION callback = {leaveOutThisThread, nullptr};
    MiniDumpWriteDump(GetCurrentProcess(), GetCurrentProcessId(), file, MiniDumpNormal, cause, nullptr, &callback);
    TerminateProcess(GetCurrentProcess(), 1);
}

// The crashed thread may have no stack left, so another one writes the dump.
inline DWORD __stdcall writeDumpOnCrash(void*) {
    WaitForSingleObject(crashed, INFINITE);
    writeDumpAndExit(&exception);
    return 0;
}

inline long __stdcall onUnhandledException(void* pointers) {
    exception = {GetCurrentThreadId(), pointers, false};
    SignalObjectAndWait(crashed, writer, INFINITE, false);
    return 1;
}

inline void install(const char* path) {
    dumpPath = path;
    crashed = CreateEventA(nullptr, true, false, nullptr);
    writer = CreateThread(nullptr, 0, writeDumpOnCrash, nullptr, 0, nullptr);
    SetUnhandledExceptionFilter(onUnhandledException);
}

}  // namespace crash
