# Sets `result` to the Rust target that matches the C compiler and its flags, by the macros that it defines.
function(apperception_rust_target result)
  separate_arguments(flags NATIVE_COMMAND "${CMAKE_C_FLAGS}")
  if(CMAKE_C_COMPILER_TARGET)
    list(APPEND flags "--target=${CMAKE_C_COMPILER_TARGET}")
  endif()
  file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/empty.c" "")
  execute_process(COMMAND "${CMAKE_C_COMPILER}" ${flags} -dM -E "${CMAKE_CURRENT_BINARY_DIR}/empty.c"
    OUTPUT_VARIABLE macros ERROR_QUIET)

  set(float "")
  if(macros MATCHES "__ARM_PCS_VFP")
    set(float hf)
  endif()
  # Each is a macro's pattern and then its target, the more particular first.
  if(macros MATCHES "__linux__")
    set(known "__aarch64__" aarch64-unknown-linux-gnu "__x86_64__" x86_64-unknown-linux-gnu "__i386__"
      i686-unknown-linux-gnu "__ARM_ARCH 7" armv7-unknown-linux-gnueabi${float} "__arm__"
      arm-unknown-linux-gnueabi${float} "__riscv_xlen 64" riscv64gc-unknown-linux-gnu)
  else()
    set(known "__ARM_ARCH_7EM__" thumbv7em-none-eabi${float} "__ARM_ARCH_7M__" thumbv7m-none-eabi
      "__ARM_ARCH_6M__" thumbv6m-none-eabi "__ARM_ARCH_8M_MAIN__" thumbv8m.main-none-eabi${float}
      "__ARM_ARCH_8M_BASE__" thumbv8m.base-none-eabi)
  endif()
  while(known)
    list(POP_FRONT known pattern target)
    if(macros MATCHES "${pattern}")
      set(${result} ${target} PARENT_SCOPE)
      return()
    endif()
  endwhile()
  message(FATAL_ERROR "No Rust target is known for ${CMAKE_C_COMPILER} with the flags \"${CMAKE_C_FLAGS}\". "
    "Put the processor's flags in CMAKE_C_FLAGS, or set APPERCEPTION_RUST_TARGET.")
endfunction()
