# The flags of every target in the project. The -fno flags let loops vectorize, and change no result.
function(cyclothem_compile_options target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
                         -fopenmp-simd -fno-math-errno -fno-trapping-math
                         $<$<BOOL:${CYCLOTHEM_WARNINGS_AS_ERRORS}>:-Werror>)
  # Output folders record the build by this hash, which not every linker adds unasked.
  target_link_options(${target} PRIVATE LINKER:--build-id)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12")
    target_compile_options(${target} PRIVATE -Wno-restrict)  # False alarms inside std::string: GCC bug 105329.
  endif()
endfunction()

# cyclothem_layer(NAME [USES layers...] [PUBLIC libraries...] [PRIVATE libraries...])
# Makes the folder src/NAME a static library. A folder may include only the layers that it names, and theirs.
function(cyclothem_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "USES;PUBLIC;PRIVATE")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${name}/*.cpp)
  list(TRANSFORM layer_USES PREPEND cyclothem_)
  add_library(cyclothem_${name} STATIC ${sources})
  target_link_libraries(cyclothem_${name} PUBLIC ${layer_USES} ${layer_PUBLIC} PRIVATE ${layer_PRIVATE})
  cyclothem_compile_options(cyclothem_${name})

  # Each layer has an include root that shows its folder alone, so an include from a higher layer does not compile.
  set(root ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${root})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/src/${name} ${root}/${name} SYMBOLIC)
  target_include_directories(cyclothem_${name} PUBLIC ${root})
endfunction()
