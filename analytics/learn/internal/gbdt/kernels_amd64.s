#include "go_asm.h"
#include "textflag.h"

// AHEAD is how far, in bytes of the row list, prefetching runs ahead.
#define AHEAD 64

// ADD adds the cell in R11 to one lane of the bin that the row at R10 has there.
#define ADD(lane, reg) \
	MOVBLZX lane(R10), reg \
	SHLL    $6, reg \
	ADDQ    R11, (8*lane)(DI)(reg*1)

// func count(histogram []bin, codes [][8]uint8, rows []uint32, cells []bins.Cell)
TEXT ·count(SB), NOSPLIT, $0-96
	MOVQ histogram_base+0(FP), DI
	MOVQ codes_base+24(FP), R8
	MOVQ rows_base+48(FP), SI
	MOVQ rows_len+56(FP), R12
	MOVQ cells_base+72(FP), R13
	LEAQ (SI)(R12*4), R12
	LEAQ -AHEAD(R12), R9
	JMP  check

row:
	CMPQ       SI, R9
	JAE        add
	MOVL       AHEAD(SI), AX
	PREFETCHT0 (R13)(AX*8)
	PREFETCHT0 (R8)(AX*8)

add:
	MOVL (SI), R10
	MOVQ (R13)(R10*8), R11
	LEAQ (R8)(R10*8), R10
	ADD(0, AX)
	ADD(1, BX)
	ADD(2, CX)
	ADD(3, DX)
	ADD(4, AX)
	ADD(5, BX)
	ADD(6, CX)
	ADD(7, DX)
	ADDQ $4, SI

check:
	CMPQ SI, R12
	JB   row
	RET

// func subtractAVX2(from, other []bin)
TEXT ·subtractAVX2(SB), NOSPLIT, $0-48
	MOVQ from_base+0(FP), DI
	MOVQ from_len+8(FP), CX
	MOVQ other_base+24(FP), SI

bin:
	VMOVDQU (DI), Y0
	VMOVDQU 32(DI), Y1
	VPSUBQ  (SI), Y0, Y0
	VPSUBQ  32(SI), Y1, Y1
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	ADDQ    $64, DI
	ADDQ    $64, SI
	DECQ    CX
	JNZ     bin
	VZEROUPPER
	RET

// func addGainsAVX2(into []gains, histogram []bin, s *scan)
//
// Unpacking the cells leaves the lanes in the order 0 1 4 5 2 3 6 7, which VPERMPD $0xd8 makes and undoes.
TEXT ·addGainsAVX2(SB), NOSPLIT, $0-56
	MOVQ         into_base+0(FP), DI
	MOVQ         into_len+8(FP), CX
	MOVQ         histogram_base+24(FP), SI
	MOVQ         s+48(FP), AX
	MOVQ         scan_accumulate(AX), R8
	MOVQ         scan_directions(AX), BX
	VPERMPD      $0xd8, (BX), Y14
	VPBROADCASTD scan_total(AX), Y13       // the total weight
	VPBROADCASTD (scan_total+4)(AX), Y12   // the total sum
	VBROADCASTSS scan_penalty(AX), Y11
	VBROADCASTSS scan_parent(AX), Y10
	VPBROADCASTD scan_least(AX), Y9
	VPXOR        Y8, Y8, Y8
	VPXOR        Y0, Y0, Y0                // the left side's cells
	VPXOR        Y1, Y1, Y1

bin:
	VPAND     (R8), Y0, Y0
	VPAND     32(R8), Y1, Y1
	VPADDQ    (SI), Y0, Y0
	VPADDQ    32(SI), Y1, Y1
	VSHUFPS   $0x88, Y1, Y0, Y2 // left weight
	VSHUFPS   $0xdd, Y1, Y0, Y3 // left sum
	VPSUBD    Y2, Y13, Y4       // right weight
	VPSUBD    Y3, Y12, Y5       // right sum
	VPMINSD   Y2, Y4, Y6
	VPCMPGTD  Y6, Y9, Y6        // a side is too light
	VCVTDQ2PS Y2, Y2
	VCVTDQ2PS Y3, Y3
	VCVTDQ2PS Y4, Y4
	VCVTDQ2PS Y5, Y5
	VADDPS    Y11, Y2, Y2
	VADDPS    Y11, Y4, Y4
	VDIVPS    Y2, Y3, Y2        // left mean
	VDIVPS    Y4, Y5, Y4        // right mean
	VSUBPS    Y2, Y4, Y7
	VMULPS    Y14, Y7, Y7
	VCMPPS    $0x0d, Y8, Y7, Y7 // the direction is kept
	VPANDN    Y7, Y6, Y6
	VMULPS    Y2, Y3, Y3
	VMULPS    Y4, Y5, Y5
	VADDPS    Y3, Y5, Y3
	VSUBPS    Y10, Y3, Y3
	VANDPS    Y6, Y3, Y3
	VPERMPD   $0xd8, Y3, Y3
	VADDPS    (DI), Y3, Y3
	VMOVUPS   Y3, (DI)
	ADDQ      $64, SI
	ADDQ      $32, DI
	DECQ      CX
	JNZ       bin
	VZEROUPPER
	RET

// func bestCutsAVX2(best *[8]rating, all []gains, noise []float32)
TEXT ·bestCutsAVX2(SB), NOSPLIT, $0-56
	MOVQ     all_base+8(FP), SI
	MOVQ     all_len+16(FP), CX
	MOVQ     noise_base+32(FP), DX
	VPXOR    Y0, Y0, Y0            // the best ratings
	VPXOR    Y1, Y1, Y1            // minus the bin
	VPXOR    Y2, Y2, Y2
	VPCMPEQD Y3, Y3, Y3            // −1
	VPSRLD   $24, Y3, Y4           // 0xff

bin:
	VMOVUPS (SI), Y5
	VMOVUPS Y2, (SI)
	VMULPS  (DX), Y5, Y5
	VPOR    Y4, Y5, Y5
	VPADDD  Y1, Y5, Y5
	VPMAXSD Y5, Y0, Y0
	VPADDD  Y3, Y1, Y1
	ADDQ    $32, SI
	ADDQ    $32, DX
	DECQ    CX
	JNZ     bin
	MOVQ    best+0(FP), DI
	VMOVDQU Y0, (DI)
	VZEROUPPER
	RET
