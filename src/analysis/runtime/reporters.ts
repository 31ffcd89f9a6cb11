// The functions of runtimes and of crash handlers that are on the stack only while one kind of failure is reported.

export const TERMINATE =
  /^(?:std::|__cxxabiv1::)?_*(?:std_|clang_call_)?terminate$|(?:terminate|unexpected)_?handler$|(?:^|::)(?:on|handle)_?terminate$/i;
export const ABORT = /^(?:__GI_)?_*abort$|(?:sigabrt|abort)_?handler$|(?:^|::)(?:on|handle)_?(?:sigabrt|abort)$/i;
