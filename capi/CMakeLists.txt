# Builds the library with cargo, and offers apperception::static and apperception::shared, either
# through add_subdirectory or, once installed, through find_package and pkg-config.
cmake_minimum_required(VERSION 3.20)
project(apperception VERSION 0.1.0 LANGUAGES C)
include(GNUInstallDirs)

find_program(CARGO cargo REQUIRED)
set(APPERCEPTION_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
set(APPERCEPTION_RUST_TARGET "" CACHE STRING "The Rust target. When cross-compiling, it is worked out from the C compiler.")
set(APPERCEPTION_CARGO_FLAGS "" CACHE STRING "Further flags for cargo")
set(target "${APPERCEPTION_RUST_TARGET}")
if(CMAKE_CROSSCOMPILING AND NOT target)
  include(cmake/rust_target.cmake)
  apperception_rust_target(target)
endif()

set(apperception_libraries "${APPERCEPTION_TARGET_DIR}/${target}/release")
set(apperception_headers "${CMAKE_CURRENT_SOURCE_DIR}/include")
include(cmake/targets.cmake)

set(build build)
if(NOT apperception_shared)
  # As small as can be, except for core, whose calls have deadlines.
  set(build rustc --crate-type staticlib --config "profile.release.opt-level=\"z\"" --config profile.release.lto=true
    --config "profile.release.package.apperception-core.opt-level=\"s\""
    --config "profile.release.package.apperception-search.opt-level=\"z\""
    --config "profile.release.package.apperception-capi.opt-level=\"z\"")
endif()
if(target)
  list(APPEND build --target ${target} --config "target.\"${target}\".linker=\"${CMAKE_C_COMPILER}\"")
endif()
add_custom_target(apperception_cargo ALL
  COMMAND "${CARGO}" ${build} --release -p apperception-capi --target-dir "${APPERCEPTION_TARGET_DIR}" ${APPERCEPTION_CARGO_FLAGS}
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  BYPRODUCTS "${apperception_static}" ${apperception_shared}
  USES_TERMINAL VERBATIM)
add_dependencies(apperception::static apperception_cargo)
if(apperception_shared)
  add_dependencies(apperception::shared apperception_cargo)
endif()

set(package "${CMAKE_INSTALL_LIBDIR}/cmake/apperception")
file(RELATIVE_PATH headers_from_libraries "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/apperception-config.cmake.in apperception-config.cmake @ONLY)
configure_file(apperception.pc.in apperception.pc @ONLY)
install(FILES "${apperception_static}" ${apperception_shared} TYPE LIB)
install(FILES include/apperception.h TYPE INCLUDE)
install(FILES cmake/targets.cmake "${CMAKE_CURRENT_BINARY_DIR}/apperception-config.cmake" DESTINATION "${package}")
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/apperception.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
