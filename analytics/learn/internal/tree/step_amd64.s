#include "go_asm.h"
#include "textflag.h"

// COLUMN turns the test in DX into the start of its feature's column, from a slice of slices.
#define COLUMN(columns) \
	SHRL $const_flagBits, DX \
	LEAQ (DX)(DX*2), DX \
	MOVQ (columns)(DX*8), DX

// func step(t *Tree, b *block, walkers []walker) int
TEXT ·step(SB), NOSPLIT, $0-48
	MOVQ t+0(FP), AX
	MOVQ Tree_nodes(AX), R8
	MOVQ Tree_sets(AX), R14
	MOVQ b+8(FP), AX
	MOVQ block_values(AX), R9
	MOVQ block_codes(AX), R10
	MOVQ block_reached(AX), R11
	MOVQ walkers_base+16(FP), SI
	MOVQ walkers_len+24(FP), R12
	MOVQ SI, R13
	LEAQ (SI)(R12*8), R12
	XORL DI, DI                  // how many go on

next:
	MOVL  walker_row(SI), AX
	MOVL  walker_node(SI), BX
	MOVL  BX, (R11)(AX*4)
	SHLQ  $4, BX
	MOVL  Node_test(R8)(BX*1), DX
	MOVSD Node_value(R8)(BX*1), X1
	MOVL  Node_left(R8)(BX*1), BX
	TESTB $const_testsSet, DX
	JNE   set

	MOVL    DX, CX
	COLUMN(R9)
	MOVSD   (DX)(AX*8), X0
	XORL    DX, DX
	UCOMISD X1, X0
	SETCC   DX
	UCOMISD X0, X0
	CMOVLPS CX, DX         // a missing value takes the test's lowest bit, missingGoRight

move:
	ANDL $1, DX
	ADDL BX, DX
	LEAQ (DX)(DX*1), CX
	PREFETCHT0 (R8)(CX*8)           // the child, which a large forest seldom has in cache
	MOVL AX, walker_row(R13)(DI*8)
	MOVL DX, walker_node(R13)(DI*8)
	NEGL BX                         // sets the carry, except in a leaf
	ADCQ $0, DI
	ADDQ $walker__size, SI
	CMPQ SI, R12
	JB   next

	MOVQ DI, ret+40(FP)
	RET

set:
	COLUMN(R10)
	MOVBLZX   (DX)(AX*1), CX
	CVTTSD2SQ X1, R15
	MOVL      CX, DX
	SHRL      $6, DX
	LEAQ      (DX)(R15*4), DX
	MOVQ      (R14)(DX*8), DX
	SHRQ      CX, DX
	JMP       move
