#include "textflag.h"

// AHEAD is how far, in bytes of the row list, prefetching runs ahead.
#define AHEAD 64

// QUAD adds the cell in R11 to histograms 4q to 4q+3, at the codes that R10 points to.
#define QUAD(q) \
	MOVBLZX (4*q)(R10), AX \
	MOVBLZX (4*q+1)(R10), BX \
	MOVBLZX (4*q+2)(R10), CX \
	MOVBLZX (4*q+3)(R10), DX \
	ADDQ    R11, (8192*q)(DI)(AX*8) \
	ADDQ    R11, (8192*q+2048)(DI)(BX*8) \
	ADDQ    R11, (8192*q+4096)(DI)(CX*8) \
	ADDQ    R11, (8192*q+6144)(DI)(DX*8)

#define STOP_AFTER(codes) \
	CMPQ R9, $codes \
	JEQ  next

// func addRows(into []bins.Histogram, codes [][4]uint8, rows []uint32, cells []bins.Cell)
TEXT ·addRows(SB), NOSPLIT, $0-96
	MOVQ into_base+0(FP), DI
	MOVQ into_len+8(FP), R9     // also the bytes of codes in a row
	MOVQ codes_base+24(FP), R8
	MOVQ rows_base+48(FP), SI
	MOVQ rows_len+56(FP), R12
	MOVQ cells_base+72(FP), R13
	LEAQ (SI)(R12*4), R12
	JMP  check

row:
	LEAQ       AHEAD(SI), AX
	CMPQ       AX, R12
	JAE        add
	MOVL       (AX), AX
	PREFETCHT0 (R13)(AX*8)
	IMULQ      R9, AX
	ADDQ       R8, AX
	PREFETCHT0 (AX)
	PREFETCHT0 -1(AX)(R9*1)

add:
	MOVL  (SI), R10
	MOVQ  (R13)(R10*8), R11
	IMULQ R9, R10
	ADDQ  R8, R10
	QUAD(0)
	STOP_AFTER(4)
	QUAD(1)
	STOP_AFTER(8)
	QUAD(2)
	STOP_AFTER(12)
	QUAD(3)
	STOP_AFTER(16)
	QUAD(4)

next:
	ADDQ $4, SI

check:
	CMPQ SI, R12
	JB   row
	RET
