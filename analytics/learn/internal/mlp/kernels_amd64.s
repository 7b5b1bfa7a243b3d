#include "go_asm.h"
#include "textflag.h"

// ROW adds one element of a, times the tile of b in Y8 and Y9, to a row's sums.
#define ROW(element, low, high) \
	VBROADCASTSS element, Y10 \
	VFMADD231PS  Y10, Y8, low \
	VFMADD231PS  Y10, Y9, high

#define STORE(low, high) \
	VMOVUPS low, (DI) \
	VMOVUPS high, 32(DI) \
	ADDQ    R10, DI

// func stripAVX2(p *product, col int)
TEXT ·stripAVX2(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), R14
	MOVQ col+8(FP), AX
	MOVQ product_c(R14), DI
	MOVQ product_a(R14), R8
	MOVQ product_b(R14), R9
	LEAQ (DI)(AX*4), DI
	LEAQ (R9)(AX*4), R9
	MOVQ product_stride(R14), R10
	MOVQ product_aRow(R14), R11
	MOVQ product_aStep(R14), R12
	SHLQ $2, R10
	SHLQ $2, R11
	SHLQ $2, R12
	LEAQ (R11)(R11*2), R13
	MOVQ product_rows(R14), DX

rows:
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	VXORPS Y4, Y4, Y4
	VXORPS Y5, Y5, Y5
	VXORPS Y6, Y6, Y6
	VXORPS Y7, Y7, Y7
	MOVQ   R8, AX
	MOVQ   R9, BX
	MOVQ   product_depth(R14), CX
	PCALIGN $32

depth:
	VMOVUPS (BX), Y8
	VMOVUPS 32(BX), Y9
	ROW((AX), Y0, Y1)
	ROW((AX)(R11*1), Y2, Y3)
	ROW((AX)(R11*2), Y4, Y5)
	ROW((AX)(R13*1), Y6, Y7)
	ADDQ    R12, AX
	ADDQ    R10, BX
	DECQ    CX
	JNZ     depth

	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	LEAQ (R8)(R11*4), R8
	SUBQ $const_tileRows, DX
	JG   rows
	VZEROUPPER
	RET

DATA constants<>+0(SB)/4, $1.0
DATA constants<>+4(SB)/4, $0.5
GLOBL constants<>(SB), RODATA|NOPTR, $8

// func activateAVX2(values, slopes, keep []float32)
TEXT ·activateAVX2(SB), NOSPLIT, $0-72
	MOVQ         values_base+0(FP), DI
	MOVQ         values_len+8(FP), CX
	MOVQ         slopes_base+24(FP), SI
	MOVQ         keep_base+48(FP), DX
	VBROADCASTSS constants<>+0(SB), Y8
	VBROADCASTSS constants<>+4(SB), Y9
	XORL         AX, AX

next:
	VMOVUPS     (DI)(AX*4), Y0     // z
	VMOVAPS     Y8, Y1
	VFMADD231PS Y0, Y0, Y1
	VSQRTPS     Y1, Y1
	VDIVPS      Y1, Y8, Y1         // r
	VMULPS      (DX)(AX*4), Y9, Y2 // half
	VMULPS      Y0, Y1, Y3         // z·r
	VADDPS      Y8, Y3, Y4         // gate
	VMULPS      Y2, Y0, Y0
	VMULPS      Y4, Y0, Y0
	VMOVUPS     Y0, (DI)(AX*4)
	VMULPS      Y1, Y1, Y1
	VFMADD231PS Y1, Y3, Y4
	VMULPS      Y2, Y4, Y4
	VMOVUPS     Y4, (SI)(AX*4)
	ADDQ        $8, AX
	CMPQ        AX, CX
	JB          next
	VZEROUPPER
	RET

// func timesAVX2(values, by []float32)
TEXT ·timesAVX2(SB), NOSPLIT, $0-48
	MOVQ values_base+0(FP), DI
	MOVQ values_len+8(FP), CX
	MOVQ by_base+24(FP), SI
	XORL AX, AX

next:
	VMOVUPS (DI)(AX*4), Y0
	VMULPS  (SI)(AX*4), Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JB      next
	VZEROUPPER
	RET

// TOWARDS moves the values at an address a share of the way to those in target, and leaves them in Y7.
#define TOWARDS(target, share, address) \
	VMOVUPS     address, Y7 \
	VSUBPS      Y7, target, Y6 \
	VFMADD231PS share, Y6, Y7 \
	VMOVUPS     Y7, address

// func updateAVX2(u *update)
TEXT ·updateAVX2(SB), NOSPLIT, $0-8
	MOVQ         u+0(FP), BX
	MOVQ         update_weights(BX), DI
	MOVQ         update_gradient(BX), SI
	MOVQ         (update_gradient+8)(BX), CX
	MOVQ         update_first(BX), R8
	MOVQ         update_second(BX), R9
	MOVQ         update_average(BX), R10
	VBROADCASTSS update_rate(BX), Y8
	VBROADCASTSS update_shrink(BX), Y9
	VBROADCASTSS update_averaging(BX), Y10
	VBROADCASTSS update_firstRate(BX), Y11
	VBROADCASTSS update_secondRate(BX), Y12
	VBROADCASTSS update_epsilon(BX), Y13
	VBROADCASTSS update_faint(BX), Y14
	XORL         AX, AX

next:
	VADDPS       (SI)(AX*4), Y14, Y0
	VMULPS       Y0, Y0, Y1
	TOWARDS(Y1, Y12, (R9)(AX*4))
	VSQRTPS      Y7, Y1
	VADDPS       Y13, Y1, Y1
	TOWARDS(Y0, Y11, (R8)(AX*4))
	VDIVPS       Y1, Y7, Y1
	VMULPS       (DI)(AX*4), Y9, Y2
	VFNMADD231PS Y8, Y1, Y2
	VMOVUPS      Y2, (DI)(AX*4)
	TOWARDS(Y2, Y10, (R10)(AX*4))
	ADDQ         $8, AX
	CMPQ         AX, CX
	JB           next
	VZEROUPPER
	RET
