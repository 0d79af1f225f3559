# A user's project, with either way of getting the library.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES C CXX)

if(CYCLOTHEM_URL)
  include(FetchContent)
  FetchContent_Declare(cyclothem GIT_REPOSITORY ${CYCLOTHEM_URL} GIT_TAG ${CYCLOTHEM_TAG})
  FetchContent_MakeAvailable(cyclothem)
else()
  find_package(cyclothem REQUIRED)
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE cyclothem::cyclothem)
