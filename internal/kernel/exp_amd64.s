#include "textflag.h"

// Both kernels work on sixteen elements at once, to hide the latency of Horner's rule.

// One step of it with the i-th constant at BX: Y4 to Y7 hold the sums, and Y0 to Y3
// the arguments.
#define HORNER(i) \
	VBROADCASTSD (8*i)(BX), Y15; \
	VFMADD213PD Y15, Y0, Y4; \
	VFMADD213PD Y15, Y1, Y5; \
	VFMADD213PD Y15, Y2, Y6; \
	VFMADD213PD Y15, Y3, Y7

#define START(i) VBROADCASTSD (8*i)(BX), Y4; VMOVAPD Y4, Y5; VMOVAPD Y4, Y6; VMOVAPD Y4, Y7

// With the sign bits in Y7, splits minus the size of the i-th four elements into
// k·ln 2 + R. K gets 2 to the power k.
#define REDUCE(i, R, K) \
	VORPD (32*i)(SI), Y7, K; \
	VBROADCASTSD (BX), R; \
	VMAXPD K, R, R; \
	VBROADCASTSD 8(BX), K; \
	VFMADD213PD Y12, R, K; \
	VSUBPD Y12, K, Y15; \
	VFNMADD231PD Y13, Y15, R; \
	VFNMADD231PD Y14, Y15, R; \
	VPSLLQ $52, K, K

#define SCALE(i, P, K) VMULPD K, P, P; VMOVUPD P, (32*i)(DI)

// func expNegative(dst, x *float64, n int, constants *float64)
TEXT ·expNegative(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ constants+24(FP), BX
	VBROADCASTSD 16(BX), Y12
	VBROADCASTSD 24(BX), Y13
	VBROADCASTSD 32(BX), Y14
loop:
	VPCMPEQQ Y7, Y7, Y7
	VPSLLQ $63, Y7, Y7
	REDUCE(0, Y0, Y8); REDUCE(1, Y1, Y9); REDUCE(2, Y2, Y10); REDUCE(3, Y3, Y11)
	START(5)
	HORNER(6); HORNER(7); HORNER(8); HORNER(9); HORNER(10); HORNER(11); HORNER(12)
	HORNER(13); HORNER(14); HORNER(15); HORNER(16); HORNER(17); HORNER(18)
	SCALE(0, Y4, Y8); SCALE(1, Y5, Y9); SCALE(2, Y6, Y10); SCALE(3, Y7, Y11)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JG loop
	VZEROUPPER
	RET

// S = x/(2 + x) for the i-th four elements, and SQUARE its square.
#define RATIO(i, S, SQUARE) \
	VMOVUPD (32*i)(SI), S; \
	VADDPD Y12, S, SQUARE; \
	VDIVPD SQUARE, S, S; \
	VADDPD Y13, S, SQUARE; \
	VMULPD SQUARE, SQUARE, SQUARE

#define FINISH(i, P, S) VMULPD S, P, P; VMOVUPD P, (32*i)(DI)

// func log1pUnit(dst, x *float64, n int, constants *float64)
TEXT ·log1pUnit(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ constants+24(FP), BX
	VBROADCASTSD (BX), Y13
	VBROADCASTSD (8*17)(BX), Y12
loop:
	RATIO(0, Y8, Y0); RATIO(1, Y9, Y1); RATIO(2, Y10, Y2); RATIO(3, Y11, Y3)
	START(1)
	HORNER(2); HORNER(3); HORNER(4); HORNER(5); HORNER(6); HORNER(7); HORNER(8); HORNER(9)
	HORNER(10); HORNER(11); HORNER(12); HORNER(13); HORNER(14); HORNER(15); HORNER(16); HORNER(17)
	FINISH(0, Y4, Y8); FINISH(1, Y5, Y9); FINISH(2, Y6, Y10); FINISH(3, Y7, Y11)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JG loop
	VZEROUPPER
	RET
