# What `native.py` means in C.

from array import array

from libc.math cimport exp, log, sqrt
from libc.string cimport memmove

import cython

ctypedef long long Int
ctypedef bint Flag
ctypedef long long* Ints
ctypedef double* Floats
ctypedef long long** Rows


@cython.final
cdef class Memory:
    cdef list blocks

    def __init__(self):
        self.blocks = []

    cdef void* _zeros(self, Int size) except NULL:
        cdef bytearray block = bytearray(8 * size + 8)
        self.blocks.append(block)
        return <char*> block

    cdef Ints ints(self, Int size, Int fill) except NULL:
        cdef Ints numbers = <Ints> self._zeros(size)
        for index in range(size):
            numbers[index] = fill
        return numbers

    cdef Floats floats(self, Int size) except NULL:
        return <Floats> self._zeros(size)

    cdef Rows rows(self, Int size) except NULL:
        return <Rows> self._zeros(size)

    cdef Ints copy_of(self, numbers) except NULL:
        cdef Ints copy = <Ints> self._zeros(len(numbers))
        self.fill_from(copy, array("q", numbers))
        return copy

    cdef Ints grown(self, Ints numbers, Int size, Int room) except NULL:
        cdef Ints longer = <Ints> self._zeros(room)
        if size > 0:
            memmove(longer, numbers, 8 * size)
        return longer

    cdef object exported(self, Ints numbers, Int size):
        return array("q", (<char*> numbers)[: 8 * size])

    cdef void fill_from(self, Ints target, numbers):
        cdef bytes data = numbers.tobytes()
        memmove(target, <char*> data, len(data))


cdef inline void copy_ints(Ints target, Int to, Ints source, Int start, Int count) noexcept:
    memmove(target + to, source + start, 8 * count)


cdef inline Int truncated(double number) noexcept:
    return <Int> number
