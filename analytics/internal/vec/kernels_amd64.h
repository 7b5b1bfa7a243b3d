// The kernels, written once for any register width. The including file names the functions and
// defines the registers V0 to V15, their BYTES and LANES, TOTAL and TEST_AT_MOST.
//
// In the loops over vectors AX counts the values done and CX holds their number.

// UNLESS_LEFT jumps unless count more values remain. It overwrites BX.
#define UNLESS_LEFT(count, label) \
	LEAQ (count)(AX), BX; \
	CMPQ BX, CX; \
	JGT  label

#define ZERO4(a, b, c, d) \
	VXORPD a, a, a; \
	VXORPD b, b, b; \
	VXORPD c, c, c; \
	VXORPD d, d, d

#define TOTAL4 \
	VADDPD V1, V0, V0; \
	VADDPD V3, V2, V2; \
	VADDPD V2, V0, V0; \
	TOTAL(V0, Y0, X0)

#define DOT_STEP(k, sum) \
	VMOVUPD     (k*BYTES)(SI)(AX*8), V4; \
	VFMADD231PD (k*BYTES)(DI)(AX*8), V4, sum

// func dot(x, y []float64) float64
TEXT DOT(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DI
	XORQ AX, AX
	ZERO4(V0, V1, V2, V3)

four:
	UNLESS_LEFT(4*LANES, one)
	DOT_STEP(0, V0)
	DOT_STEP(1, V1)
	DOT_STEP(2, V2)
	DOT_STEP(3, V3)
	MOVQ BX, AX
	JMP  four

one:
	UNLESS_LEFT(LANES, total)
	DOT_STEP(0, V0)
	MOVQ BX, AX
	JMP  one

total:
	TOTAL4

tail:
	UNLESS_LEFT(1, done)
	VMOVSD      (SI)(AX*8), X4
	VFMADD231SD (DI)(AX*8), X4, X0
	INCQ        AX
	JMP         tail

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

#define WEIGHTED_STEP(k, sum) \
	VMOVUPD     (k*BYTES)(DX)(AX*8), V4; \
	VMULPD      (k*BYTES)(SI)(AX*8), V4, V4; \
	VFMADD231PD (k*BYTES)(DI)(AX*8), V4, sum

// func weightedDot(w, x, y []float64) float64
TEXT WEIGHTED_DOT(SB), NOSPLIT, $0-80
	MOVQ w_base+0(FP), DX
	MOVQ w_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	MOVQ y_base+48(FP), DI
	XORQ AX, AX
	ZERO4(V0, V1, V2, V3)

four:
	UNLESS_LEFT(4*LANES, one)
	WEIGHTED_STEP(0, V0)
	WEIGHTED_STEP(1, V1)
	WEIGHTED_STEP(2, V2)
	WEIGHTED_STEP(3, V3)
	MOVQ BX, AX
	JMP  four

one:
	UNLESS_LEFT(LANES, total)
	WEIGHTED_STEP(0, V0)
	MOVQ BX, AX
	JMP  one

total:
	TOTAL4

tail:
	UNLESS_LEFT(1, done)
	VMOVSD      (DX)(AX*8), X4
	VMULSD      (SI)(AX*8), X4, X4
	VFMADD231SD (DI)(AX*8), X4, X0
	INCQ        AX
	JMP         tail

done:
	VMOVSD X0, ret+72(FP)
	VZEROUPPER
	RET

#define AXPY_STEP(k) \
	VMOVUPD     (k*BYTES)(DI)(AX*8), V1; \
	VFMADD231PD (k*BYTES)(SI)(AX*8), V0, V1; \
	VMOVUPD     V1, (k*BYTES)(DI)(AX*8)

// func axpy(a float64, x, y []float64)
TEXT AXPY(SB), NOSPLIT, $0-56
	VBROADCASTSD a+0(FP), V0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI
	XORQ         AX, AX

four:
	UNLESS_LEFT(4*LANES, one)
	AXPY_STEP(0)
	AXPY_STEP(1)
	AXPY_STEP(2)
	AXPY_STEP(3)
	MOVQ BX, AX
	JMP  four

one:
	UNLESS_LEFT(LANES, tail)
	AXPY_STEP(0)
	MOVQ BX, AX
	JMP  one

tail:
	UNLESS_LEFT(1, done)
	VMOVSD      (DI)(AX*8), X1
	VFMADD231SD (SI)(AX*8), X0, X1
	VMOVSD      X1, (DI)(AX*8)
	INCQ        AX
	JMP         tail

done:
	VZEROUPPER
	RET

// func times(dst, x, y []float64)
TEXT TIMES(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	MOVQ y_base+48(FP), DX
	XORQ AX, AX

one:
	UNLESS_LEFT(LANES, tail)
	VMOVUPD (SI)(AX*8), V0
	VMULPD  (DX)(AX*8), V0, V0
	VMOVUPD V0, (DI)(AX*8)
	MOVQ    BX, AX
	JMP     one

tail:
	UNLESS_LEFT(1, done)
	VMOVSD (SI)(AX*8), X0
	VMULSD (DX)(AX*8), X0, X0
	VMOVSD X0, (DI)(AX*8)
	INCQ   AX
	JMP    tail

done:
	VZEROUPPER
	RET

// func timesSlope(dst, p []float64)
TEXT TIMES_SLOPE(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ p_base+24(FP), SI
	XORQ AX, AX

one:
	UNLESS_LEFT(LANES, tail)
	VMOVUPD      (SI)(AX*8), V0
	VFNMADD231PD V0, V0, V0
	VMULPD       (DI)(AX*8), V0, V0
	VMOVUPD      V0, (DI)(AX*8)
	MOVQ         BX, AX
	JMP          one

tail:
	UNLESS_LEFT(1, done)
	VMOVSD       (SI)(AX*8), X0
	VFNMADD231SD X0, X0, X0
	VMULSD       (DI)(AX*8), X0, X0
	VMOVSD       X0, (DI)(AX*8)
	INCQ         AX
	JMP          tail

done:
	VZEROUPPER
	RET

// func skipAbove(x []float64, limit float64) int
TEXT SKIP_ABOVE(SB), NOSPLIT, $0-40
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD limit+24(FP), V0
	XORQ         AX, AX

one:
	UNLESS_LEFT(LANES, done)
	VMOVUPD (SI)(AX*8), V1
	TEST_AT_MOST(V1, V0)
	JNE     done
	MOVQ    BX, AX
	JMP     one

done:
	MOVQ AX, ret+32(FP)
	VZEROUPPER
	RET

// EXP_REDUCE loads x and leaves r = x − n·ln 2 in r, and 2^n as the product of p and q, so that
// neither factor overflows. The order of the clamps' operands lets NaN through.
#define EXP_REDUCE(k, r, n, p, q) \
	VMULPD       (k*BYTES)(SI)(AX*8), V15, r; \
	VMAXPD       r, V14, r; \
	VMINPD       r, V13, r; \
	VMOVAPD      V12, n; \
	VFMADD231PD  expTable_log2e(DX), r, n; \
	VSUBPD       V12, n, q; \
	VFNMADD231PD expTable_ln2High(DX), q, r; \
	VFNMADD231PD expTable_ln2Low(DX), q, r; \
	VFMADD132PD  expTable_half(DX), V12, q; \
	VSUBPD       q, n, p; \
	VADDPD       V12, p, p; \
	VPSLLQ       $52, p, p; \
	VPSLLQ       $52, q, q

#define HORNER(k) \
	VMOVUPD     (expTable_series+k*64)(DX), V8; \
	VFMADD213PD V8, V0, V1; \
	VFMADD213PD V8, V4, V5

// func exp(dst, x []float64, a float64, table *expTable, logistic bool)
TEXT EXP(SB), NOSPLIT, $0-65
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	VBROADCASTSD a+48(FP), V15
	MOVQ         table+56(FP), DX
	MOVBQZX      logistic+64(FP), R8
	VMOVUPD      expTable_lowest(DX), V14
	VMOVUPD      expTable_highest(DX), V13
	VMOVUPD      expTable_shifter(DX), V12
	XORQ         AX, AX

two:
	UNLESS_LEFT(2*LANES, done)
	EXP_REDUCE(0, V0, V1, V2, V3)
	EXP_REDUCE(1, V4, V5, V6, V7)
	VMOVUPD (expTable_series+13*64)(DX), V1
	VMOVAPD V1, V5
	HORNER(12)
	HORNER(11)
	HORNER(10)
	HORNER(9)
	HORNER(8)
	HORNER(7)
	HORNER(6)
	HORNER(5)
	HORNER(4)
	HORNER(3)
	HORNER(2)
	HORNER(1)
	HORNER(0)
	VMULPD  V2, V1, V1
	VMULPD  V6, V5, V5
	VMULPD  V3, V1, V1
	VMULPD  V7, V5, V5
	TESTQ   R8, R8
	JEQ     store
	VADDPD  V8, V1, V1 // V8 holds the last coefficient, 1
	VADDPD  V8, V5, V5
	VDIVPD  V1, V8, V1
	VDIVPD  V5, V8, V5

store:
	VMOVUPD V1, (DI)(AX*8)
	VMOVUPD V5, BYTES(DI)(AX*8)
	MOVQ    BX, AX
	JMP     two

done:
	VZEROUPPER
	RET

// A slice header is 24 bytes.
#define SLICE(field, i) (field+i*24)(SI)

#define LOAD_ROW(i, left, right) \
	MOVQ    SLICE(strip_c, i), BX; \
	VMOVUPD (BX)(DX*1), left; \
	VMOVUPD BYTES(BX)(DX*1), right

#define STORE_ROW(i, left, right) \
	MOVQ    SLICE(strip_c, i), BX; \
	VMOVUPD left, (BX)(DX*1); \
	VMOVUPD right, BYTES(BX)(DX*1)

#define PRODUCT_ROW(a, left, right) \
	VBROADCASTSD (a)(AX*8), V10; \
	VFMADD231PD  V8, V10, left; \
	VFMADD231PD  V9, V10, right

#define DISTANCE_ROW(a, left, right) \
	VBROADCASTSD (a)(AX*8), V10; \
	VSUBPD       V10, V8, V11; \
	VSUBPD       V10, V9, V12; \
	VFMADD231PD  V11, V11, left; \
	VFMADD231PD  V12, V12, right

// OVER_DEPTH sums ROW over one tile: AX steps along a, and BX along b.
#define OVER_DEPTH(label, ROW) \
label: \
	VMOVUPD (BX), V8; \
	VMOVUPD BYTES(BX), V9; \
	ROW(R8, V0, V1); \
	ROW(R9, V2, V3); \
	ROW(R10, V4, V5); \
	ROW(R11, V6, V7); \
	ADDQ    strip_aStep(SI), AX; \
	LEAQ    (BX)(R12*8), BX; \
	DECQ    CX; \
	JNE     label

// func strip(s *strip)
//
// DI is the tile's start in b, DX its offset in c, and R13 the number of tiles left.
TEXT STRIP(SB), NOSPLIT, $0-8
	MOVQ s+0(FP), SI
	MOVQ SLICE(strip_a, 0), R8
	MOVQ SLICE(strip_a, 1), R9
	MOVQ SLICE(strip_a, 2), R10
	MOVQ SLICE(strip_a, 3), R11
	MOVQ strip_b(SI), DI
	MOVQ strip_bStep(SI), R12
	MOVQ strip_tiles(SI), R13
	XORQ DX, DX

tile:
	ZERO4(V0, V1, V2, V3)
	ZERO4(V4, V5, V6, V7)
	CMPB strip_add(SI), $0
	JEQ  begin
	LOAD_ROW(0, V0, V1)
	LOAD_ROW(1, V2, V3)
	LOAD_ROW(2, V4, V5)
	LOAD_ROW(3, V6, V7)

begin:
	XORQ AX, AX
	MOVQ DI, BX
	MOVQ strip_depth(SI), CX
	CMPB strip_distance(SI), $0
	JNE  distance
	OVER_DEPTH(product, PRODUCT_ROW)
	JMP  store
	OVER_DEPTH(distance, DISTANCE_ROW)

store:
	STORE_ROW(0, V0, V1)
	STORE_ROW(1, V2, V3)
	STORE_ROW(2, V4, V5)
	STORE_ROW(3, V6, V7)
	ADDQ $(2*BYTES), DX
	MOVQ strip_bTile(SI), BX
	LEAQ (DI)(BX*8), DI
	DECQ R13
	JNE  tile
	VZEROUPPER
	RET

#define DOTS_ROW(x, a, b, c) \
	VMOVUPD     (x)(AX*8), V15; \
	VFMADD231PD V12, V15, a; \
	VFMADD231PD V13, V15, b; \
	VFMADD231PD V14, V15, c

#define DOTS_TAIL(x, a, b, c) \
	VMOVSD      (x)(AX*8), X15; \
	VFMADD231SD X12, X15, a; \
	VFMADD231SD X13, X15, b; \
	VFMADD231SD X14, X15, c

#define DOTS_STORE(i, a, b, c) \
	VMOVSD a, (dotBlock_sums+i*24)(SI); \
	VMOVSD b, (dotBlock_sums+i*24+8)(SI); \
	VMOVSD c, (dotBlock_sums+i*24+16)(SI)

// func dotBlock(b *dotBlock)
TEXT DOT_BLOCK(SB), NOSPLIT, $0-8
	MOVQ b+0(FP), SI
	MOVQ SLICE(dotBlock_x, 0), R8
	MOVQ SLICE(dotBlock_x, 1), R9
	MOVQ SLICE(dotBlock_x, 2), R10
	MOVQ SLICE(dotBlock_x, 3), R11
	MOVQ SLICE(dotBlock_y, 0), R12
	MOVQ SLICE(dotBlock_y, 1), R13
	MOVQ SLICE(dotBlock_y, 2), DI
	MOVQ (dotBlock_x+8)(SI), CX
	XORQ AX, AX
	ZERO4(V0, V1, V2, V3)
	ZERO4(V4, V5, V6, V7)
	ZERO4(V8, V9, V10, V11)

one:
	UNLESS_LEFT(LANES, total)
	VMOVUPD (R12)(AX*8), V12
	VMOVUPD (R13)(AX*8), V13
	VMOVUPD (DI)(AX*8), V14
	DOTS_ROW(R8, V0, V1, V2)
	DOTS_ROW(R9, V3, V4, V5)
	DOTS_ROW(R10, V6, V7, V8)
	DOTS_ROW(R11, V9, V10, V11)
	MOVQ    BX, AX
	JMP     one

total:
	TOTAL(V0, Y0, X0)
	TOTAL(V1, Y1, X1)
	TOTAL(V2, Y2, X2)
	TOTAL(V3, Y3, X3)
	TOTAL(V4, Y4, X4)
	TOTAL(V5, Y5, X5)
	TOTAL(V6, Y6, X6)
	TOTAL(V7, Y7, X7)
	TOTAL(V8, Y8, X8)
	TOTAL(V9, Y9, X9)
	TOTAL(V10, Y10, X10)
	TOTAL(V11, Y11, X11)

tail:
	UNLESS_LEFT(1, done)
	VMOVSD (R12)(AX*8), X12
	VMOVSD (R13)(AX*8), X13
	VMOVSD (DI)(AX*8), X14
	DOTS_TAIL(R8, X0, X1, X2)
	DOTS_TAIL(R9, X3, X4, X5)
	DOTS_TAIL(R10, X6, X7, X8)
	DOTS_TAIL(R11, X9, X10, X11)
	INCQ   AX
	JMP    tail

done:
	DOTS_STORE(0, X0, X1, X2)
	DOTS_STORE(1, X3, X4, X5)
	DOTS_STORE(2, X6, X7, X8)
	DOTS_STORE(3, X9, X10, X11)
	VZEROUPPER
	RET

// SEARCH_START leaves the best so far in V0 and V1, the indices in V2, their stride in V3, the mask
// in V4 and a in V5.
#define SEARCH_START \
	MOVQ         search_x(DX), SI; \
	MOVQ         (search_x+8)(DX), CX; \
	MOVQ         search_y(DX), DI; \
	VMOVUPD      search_best(DX), V0; \
	VMOVAPD      V0, V1; \
	VMOVUPD      search_lanes(DX), V2; \
	VBROADCASTSD search_step(DX), V3; \
	VBROADCASTSD search_keep(DX), V4; \
	VBROADCASTSD search_a(DX), V5; \
	XORQ         AX, AX

// OFFER marks V6 with its indices. An infinity then becomes NaN, which the operands' order drops.
#define OFFER(best) \
	VANDPD V4, V6, V6; \
	VORPD  V2, V6, V6; \
	VPADDQ V3, V2, V2; \
	VMAXPD best, V6, best

#define SEARCH_END \
	VMAXPD  V1, V0, V0; \
	VMOVUPD V0, search_best(DX); \
	VZEROUPPER

#define SUM_STEP(k, best) \
	VMOVUPD (k*BYTES)(SI)(AX*8), V6; \
	VADDPD  (k*BYTES)(DI)(AX*8), V6, V6; \
	VMULPD  V5, V6, V6; \
	OFFER(best)

// func maxSum(s *search)
TEXT MAX_SUM(SB), NOSPLIT, $0-8
	MOVQ s+0(FP), DX
	SEARCH_START

two:
	UNLESS_LEFT(2*LANES, done)
	SUM_STEP(0, V0)
	SUM_STEP(1, V1)
	MOVQ BX, AX
	JMP  two

done:
	SEARCH_END
	RET

#define GAIN_STEP(k, best) \
	VSUBPD  (k*BYTES)(SI)(AX*8), V5, V6; \
	VSUBPD  (k*BYTES)(DI)(AX*8), V6, V6; \
	VMAXPD  V9, V6, V6; \
	VMULPD  V6, V6, V6; \
	VMOVUPD (k*BYTES)(R9)(AX*8), V8; \
	VADDPD  V8, V8, V8; \
	VADDPD  (k*BYTES)(R8)(AX*8), V10, V7; \
	VSUBPD  V8, V7, V7; \
	VMAXPD  V11, V7, V7; \
	VDIVPD  V7, V6, V6; \
	OFFER(best)

// func maxGain(s *search)
TEXT MAX_GAIN(SB), NOSPLIT, $0-8
	MOVQ         s+0(FP), DX
	SEARCH_START
	MOVQ         search_u(DX), R8
	MOVQ         search_v(DX), R9
	VXORPD       V9, V9, V9
	VBROADCASTSD search_b(DX), V10
	VBROADCASTSD search_floor(DX), V11

two:
	UNLESS_LEFT(2*LANES, done)
	GAIN_STEP(0, V0)
	GAIN_STEP(1, V1)
	MOVQ BX, AX
	JMP  two

done:
	SEARCH_END
	RET
