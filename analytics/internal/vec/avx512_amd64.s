#include "go_asm.h"
#include "textflag.h"

#define BYTES 64
#define LANES 8

#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14
#define V15 Z15

#define DOT ·dotAVX512
#define WEIGHTED_DOT ·weightedDotAVX512
#define AXPY ·axpyAVX512
#define TIMES ·timesAVX512
#define TIMES_SLOPE ·timesSlopeAVX512
#define EXP ·expAVX512
#define SKIP_ABOVE ·skipAboveAVX512
#define STRIP ·stripAVX512
#define DOT_BLOCK ·dotBlockAVX512
#define MAX_SUM ·maxSumAVX512
#define MAX_GAIN ·maxGainAVX512

// TOTAL leaves the sum of v's lanes in x, the same register's low end. It overwrites V15.
#define TOTAL(v, y, x) \
	VEXTRACTF64X4 $1, v, Y15; \
	VADDPD        Y15, y, y; \
	VEXTRACTF128  $1, y, X15; \
	VADDPD        X15, x, x; \
	VUNPCKHPD     x, x, X15; \
	VADDSD        X15, x, x

// TEST_AT_MOST clears the zero flag if a lane of v is at most that of limit.
#define TEST_AT_MOST(v, limit) \
	VCMPPD   $2, limit, v, K1; \
	KORTESTB K1, K1

#include "kernels_amd64.h"
