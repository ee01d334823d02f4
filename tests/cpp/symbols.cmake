# Fails if a kernel object exports a function from outside its instruction set's namespace. The
# linker could pick that copy for every caller, and crash a processor that lacks the instructions.
execute_process(COMMAND ${NM} --defined-only ${OBJECT}
  OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " [TW] [^\n]+" functions "${symbols}")
if(NOT functions)
  message(FATAL_ERROR "${OBJECT} exports no functions")
endif()
# Clang's helper only calls two library functions.
list(FILTER functions EXCLUDE REGEX "${ISA}|__clang_call_terminate")
if(functions)
  message(FATAL_ERROR "compiled for ${ISA} but shared with other code: ${functions}")
endif()
