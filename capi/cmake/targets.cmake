# The imported targets, given the folders apperception_libraries and apperception_headers.
# Bare metal has only the static one.
get_property(has_shared GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)
set(kinds static)
if(has_shared)
  list(APPEND kinds shared)
endif()
foreach(kind ${kinds})
  string(TOUPPER ${kind} KIND)
  set(apperception_${kind}
    "${apperception_libraries}/${CMAKE_${KIND}_LIBRARY_PREFIX}apperception${CMAKE_${KIND}_LIBRARY_SUFFIX}")
  if(NOT TARGET apperception::${kind})
    add_library(apperception::${kind} ${KIND} IMPORTED GLOBAL)
  endif()
  set_target_properties(apperception::${kind} PROPERTIES
    IMPORTED_LOCATION "${apperception_${kind}}"
    IMPORTED_NO_SONAME TRUE
    INTERFACE_INCLUDE_DIRECTORIES "${apperception_headers}")
endforeach()
if(has_shared)
  find_package(Threads REQUIRED)
  target_link_libraries(apperception::static INTERFACE Threads::Threads ${CMAKE_DL_LIBS} m)
endif()
