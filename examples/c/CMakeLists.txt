cmake_minimum_required(VERSION 3.20)
project(lamp LANGUAGES C)

# Or, once it is installed: find_package(apperception REQUIRED)
add_subdirectory(../../capi apperception)

add_executable(lamp main.c)
set_target_properties(lamp PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_compile_options(lamp PRIVATE -Wall -Wextra -Wpedantic -Werror)
target_link_libraries(lamp PRIVATE apperception::static)
