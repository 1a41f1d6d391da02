# Sets PYTHON_EXECUTABLE to the interpreter that imports GNU Radio, which need not be the first
# python3 on the PATH.

if(PYTHON_EXECUTABLE)
    set(candidates ${PYTHON_EXECUTABLE})
else()
    string(REPLACE ":" ";" candidates "$ENV{PATH}:/usr/bin")
    list(TRANSFORM candidates APPEND /python3)
endif()

foreach(candidate IN LISTS candidates)
    execute_process(COMMAND ${candidate} -c "from gnuradio import gr" RESULT_VARIABLE status
                    OUTPUT_QUIET ERROR_QUIET)
    if(status EQUAL 0)
        set(PYTHON_EXECUTABLE ${candidate} CACHE FILEPATH "GNU Radio's Python interpreter" FORCE)
        return()
    endif()
endforeach()

message(FATAL_ERROR "No Python interpreter here can import gnuradio (tried: ${candidates}). "
                    "Install GNU Radio, or name its interpreter with -DPYTHON_EXECUTABLE=PATH.")
