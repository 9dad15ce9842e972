"""Intel MKL's PARDISO for a real symmetric matrix, through ctypes. MKL is that of the running Python's environment."""
import ctypes
import sys

import numpy as np
import scipy.sparse as sp

MKL = ctypes.CDLL(f'{sys.prefix}/lib/libmkl_rt.so')
FACTORISE, SOLVE = 12, 33


def number(value):
    return ctypes.byref(ctypes.c_int32(value))


def array(a):
    return a.ctypes.data_as(ctypes.c_void_p)


class Pardiso:
    def __init__(self, B, definite):
        upper = sp.triu(B, format='coo')
        rows = np.arange(B.shape[0], dtype=np.int32)  # PARDISO wants every diagonal entry stored
        self.U = sp.csr_matrix((np.r_[upper.data, 0 * rows], (np.r_[upper.row, rows], np.r_[upper.col, rows])))
        del upper  # or it would count towards the peak of memory
        self.handle, self.type = np.zeros(64, np.int64), 2 if definite else -2
        self.iparm = np.zeros(64, np.int32)
        # Own settings, threaded nested dissection, indices from 0; pivoting aids only where B is indefinite.
        self.iparm[[0, 1, 34]] = 1, 3, 1
        if not definite:
            self.iparm[[9, 10, 12, 20]] = 8, 1, 1, 1
        self.call(FACTORISE, np.zeros(B.shape[0]))

    def solve(self, b):
        return self.call(SOLVE, np.asfortranarray(b))

    def call(self, phase, b):
        x, error, U = np.empty_like(b), ctypes.c_int32(), self.U
        MKL.pardiso(array(self.handle), number(1), number(1), number(self.type), number(phase), number(U.shape[0]),
                    array(U.data), array(U.indptr), array(U.indices), None, number(b.size // U.shape[0]),
                    array(self.iparm), number(0), array(b), array(x), ctypes.byref(error))
        if error.value:
            raise RuntimeError(f'PARDISO ended with error {error.value}')
        return x
