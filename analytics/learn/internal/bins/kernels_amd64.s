#include "go_asm.h"
#include "textflag.h"

DATA positions<>+0(SB)/8, $0
DATA positions<>+8(SB)/8, $1
DATA positions<>+16(SB)/8, $2
DATA positions<>+24(SB)/8, $3
GLOBL positions<>(SB), RODATA|NOPTR, $32

// unpacking moves four cells' weights to the lower half of a register, and their sums to the upper.
DATA unpacking<>+0(SB)/8, $0x0000000200000000
DATA unpacking<>+8(SB)/8, $0x0000000600000004
DATA unpacking<>+16(SB)/8, $0x0000000300000001
DATA unpacking<>+24(SB)/8, $0x0000000700000005
GLOBL unpacking<>(SB), RODATA|NOPTR, $32

DATA four<>+0(SB)/8, $4
GLOBL four<>(SB), RODATA|NOPTR, $8

DATA lowByte<>+0(SB)/8, $0xff
GLOBL lowByte<>(SB), RODATA|NOPTR, $8

#define SUM      Y15
#define WEIGHT   Y14 // with twice the penalty
#define PENALTY  Y13
#define LIGHTEST Y12
#define HEAVIEST Y11
#define LOW_BYTE Y10
#define BEST     Y9

// BEGIN fills those registers from the Search at AX.
#define BEGIN \
	VPBROADCASTD (Search_Total+4)(AX), X0 \
	VCVTDQ2PD    X0, SUM \
	VPBROADCASTD Search_Total(AX), X0 \
	VCVTDQ2PD    X0, WEIGHT \
	VBROADCASTSD Search_Penalty(AX), PENALTY \
	VCVTSI2SDQ   Search_MinWeight(AX), X0, X0 \
	VBROADCASTSD X0, LIGHTEST \
	VSUBPD       LIGHTEST, WEIGHT, HEAVIEST \
	VADDPD       PENALTY, PENALTY, Y0 \
	VADDPD       Y0, WEIGHT, WEIGHT \
	VPBROADCASTQ lowByte<>(SB), LOW_BYTE \
	VPXOR        BEST, BEST, BEST

// RATE is Search.rate for four cuts, with their sums in X0 and weights in X1. It leaves the
// ratings in Y0, and spoils Y1 to Y4.
#define RATE(positions) \
	VCVTDQ2PD X0, Y0 \
	VCVTDQ2PD X1, Y1 \
	VCMPPD    $13, LIGHTEST, Y1, Y4 \
	VCMPPD    $2, HEAVIEST, Y1, Y2 \
	VANDPD    Y2, Y4, Y4 \
	VADDPD    PENALTY, Y1, Y1 \
	VSUBPD    Y0, SUM, Y2 \
	VSUBPD    Y1, WEIGHT, Y3 \
	VMULPD    Y0, Y0, Y0 \
	VMULPD    Y2, Y2, Y2 \
	VMULPD    Y3, Y0, Y0 \
	VMULPD    Y1, Y2, Y2 \
	VADDPD    Y2, Y0, Y0 \
	VMULPD    Y3, Y1, Y1 \
	VDIVPD    Y1, Y0, Y0 \
	VPOR      LOW_BYTE, Y0, Y0 \
	VPSUBQ    positions, Y0, Y0 \
	VPAND     Y4, Y0, Y0

// END leaves the highest lane of BEST in AX.
#define END \
	VEXTRACTF128 $1, BEST, X0 \
	VMAXPD       X9, X0, X0 \
	VPERMILPD    $1, X0, X1 \
	VMAXPD       X1, X0, X0 \
	VMOVQ        X0, AX \
	VZEROUPPER

// func scanBinsAVX2(s *Search, h *Histogram, bins int, left Cell) rating
TEXT ·scanBinsAVX2(SB), NOSPLIT, $0-40
	MOVQ s+0(FP), AX
	BEGIN
	MOVQ         h+8(FP), SI
	MOVQ         bins+16(FP), CX
	VMOVQ        CX, X8
	VPBROADCASTQ X8, Y8
	MOVQ         left+24(FP), AX
	VMOVQ        AX, X7
	VPBROADCASTQ X7, Y7
	VMOVDQU      positions<>(SB), Y6
	VMOVDQU      unpacking<>(SB), Y5

bins:
	// Running totals of four cells, on top of Y7.
	VMOVDQU    (SI), Y0
	VPSLLDQ    $8, Y0, Y1
	VPADDQ     Y1, Y0, Y0
	VPSHUFD    $0xee, Y0, Y1
	VPERM2I128 $0x08, Y1, Y1, Y1
	VPADDQ     Y1, Y0, Y0
	VPADDQ     Y7, Y0, Y1
	VPERMQ     $0xff, Y0, Y0
	VPADDQ     Y0, Y7, Y7

	VPERMD       Y1, Y5, Y1
	VEXTRACTI128 $1, Y1, X0
	RATE(Y6)
	VPCMPGTQ     Y6, Y8, Y1
	VPAND        Y1, Y0, Y0
	VMAXPD       Y0, BEST, BEST

	VPBROADCASTQ four<>(SB), Y0
	VPADDQ       Y0, Y6, Y6
	ADDQ         $32, SI
	SUBQ         $4, CX
	JGT          bins

	END
	MOVQ AX, ret+32(FP)
	RET

// func scanFewAVX2(s *Search, f *Few, codes []uint8, shift uint8) rating
//
// The frame holds the rows' codes, four bytes each.
TEXT ·scanFewAVX2(SB), NOSPLIT, $160-56
	MOVQ         f+8(FP), SI
	MOVQ         codes_base+16(FP), DI
	MOVQ         Few_n(SI), CX
	MOVBLZX      shift+40(FP), AX
	VMOVD        AX, X3
	VPBROADCASTD X3, Y3
	VPBROADCASTD lowByte<>(SB), Y4
	XORQ         BX, BX

gather:
	VMOVDQU    Few_rows(SI)(BX*4), Y0
	VPCMPEQD   Y1, Y1, Y1
	VPXOR      Y2, Y2, Y2
	VPGATHERDD Y1, (DI)(Y0*1), Y2
	VPADDD     Y3, Y2, Y2
	VPAND      Y4, Y2, Y2
	VMOVDQU    Y2, (SP)(BX*4)
	ADDQ       $8, BX
	CMPQ       BX, CX
	JLT        gather

	MOVQ s+0(FP), AX
	BEGIN
	XORQ BX, BX

cuts:
	VMOVDQU (SP)(BX*4), Y8
	VPXOR   Y7, Y7, Y7     // sums
	VPXOR   Y6, Y6, Y6     // weights
	XORQ    DX, DX

rows:
	VPBROADCASTD (SP)(DX*4), Y0
	VPBROADCASTD Few_sums(SI)(DX*4), Y1
	VPBROADCASTD Few_weights(SI)(DX*4), Y2
	VPCMPGTD     Y8, Y0, Y0
	VPANDN       Y1, Y0, Y1
	VPANDN       Y2, Y0, Y2
	VPADDD       Y1, Y7, Y7
	VPADDD       Y2, Y6, Y6
	INCQ         DX
	CMPQ         DX, CX
	JLT          rows

	VMOVDQA      X7, X0
	VMOVDQA      X6, X1
	VPMOVZXDQ    X8, Y5
	RATE(Y5)
	VMAXPD       Y0, BEST, BEST
	VEXTRACTI128 $1, Y7, X0
	VEXTRACTI128 $1, Y6, X1
	VEXTRACTI128 $1, Y8, X5
	VPMOVZXDQ    X5, Y5
	RATE(Y5)
	VMAXPD       Y0, BEST, BEST

	ADDQ $8, BX
	CMPQ BX, CX
	JLT  cuts

	END
	MOVQ AX, ret+48(FP)
	RET

// func partitionAVX2(right *tree.Set, codes []uint8, rows, out []uint32, orders *[256][8]uint8) int
TEXT ·partitionAVX2(SB), NOSPLIT, $0-96
	MOVQ     right+0(FP), AX
	VMOVDQU  (AX), Y7
	MOVQ     codes_base+8(FP), R8
	MOVQ     rows_base+32(FP), SI
	MOVQ     rows_len+40(FP), CX
	MOVQ     out_base+56(FP), DI
	MOVQ     out_len+64(FP), DX
	MOVQ     orders+80(FP), R9
	XORQ     BX, BX              // how many went left
	VPCMPEQD Y6, Y6, Y6
	VPSRLD   $27, Y6, Y6         // 31

eight:
	VMOVDQU    (SI), Y0
	VPCMPEQD   Y1, Y1, Y1
	VPXOR      Y2, Y2, Y2
	VPGATHERDD Y1, (R8)(Y0*1), Y2

	// A code's top three bits choose a word of the set, and the rest a bit, which becomes the sign.
	VPSRLD    $5, Y2, Y3
	VPERMD    Y7, Y3, Y3
	VPANDN    Y6, Y2, Y2
	VPSLLVD   Y2, Y3, Y3
	VMOVMSKPS Y3, AX

	VPMOVZXBD (R9)(AX*8), Y1
	VPERMD    Y0, Y1, Y0
	VMOVDQU   Y0, (DI)(BX*4)
	VMOVDQU   Y0, -32(DI)(DX*4)
	POPCNTL   AX, AX
	SUBQ      AX, DX
	SUBQ      AX, BX
	ADDQ      $8, BX
	ADDQ      $32, SI
	SUBQ      $8, CX
	JGT       eight

	VZEROUPPER
	MOVQ BX, ret+88(FP)
	RET
