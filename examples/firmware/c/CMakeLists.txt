cmake_minimum_required(VERSION 3.20)
project(stack LANGUAGES C)

add_subdirectory(../../../capi apperception)

add_executable(stack board.c stack.c)
target_include_directories(stack PRIVATE "${MODELS}")
target_compile_options(stack PRIVATE -std=c99 -Os -Wall -Wextra -Wpedantic -Werror)
target_link_options(stack PRIVATE -nostdlib -Wl,--gc-sections,-z,noexecstack -T "${CMAKE_CURRENT_SOURCE_DIR}/board.ld")
target_link_libraries(stack PRIVATE apperception::static gcc)
