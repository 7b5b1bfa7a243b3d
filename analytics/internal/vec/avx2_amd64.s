#include "go_asm.h"
#include "textflag.h"

#define BYTES 32
#define LANES 4

#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15

#define DOT ·dotAVX2
#define WEIGHTED_DOT ·weightedDotAVX2
#define AXPY ·axpyAVX2
#define TIMES ·timesAVX2
#define TIMES_SLOPE ·timesSlopeAVX2
#define EXP ·expAVX2
#define SKIP_ABOVE ·skipAboveAVX2
#define STRIP ·stripAVX2
#define DOT_BLOCK ·dotBlockAVX2
#define MAX_SUM ·maxSumAVX2
#define MAX_GAIN ·maxGainAVX2

// TOTAL leaves the sum of v's lanes in x, the same register's low end. It overwrites V15.
#define TOTAL(v, y, x) \
	VEXTRACTF128 $1, y, X15; \
	VADDPD       X15, x, x; \
	VUNPCKHPD    x, x, X15; \
	VADDSD       X15, x, x

// TEST_AT_MOST clears the zero flag if a lane of v is at most that of limit. It overwrites v and DX.
#define TEST_AT_MOST(v, limit) \
	VCMPPD    $2, limit, v, v; \
	VMOVMSKPD v, DX; \
	TESTL     DX, DX

#include "kernels_amd64.h"
