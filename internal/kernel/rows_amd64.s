#include "textflag.h"

// Element by element over n elements, four or eight at a time, counted in AX.

#define NEXT(STEP) ADDQ $STEP, AX; CMPQ AX, CX; JL loop

// X = the sum across Y, whose low half it is.
#define ACROSS(Y, X) VEXTRACTF128 $1, Y, X15; VADDPD X15, X, X; VHADDPD X, X, X

// Y = the sign bits.
#define SIGNS(Y) VPCMPEQQ Y, Y, Y; VPSLLQ $63, Y, Y

// func sumF64(x *float64, n int) float64
TEXT ·sumF64(SB), NOSPLIT, $0-24
	MOVQ x+0(FP), SI
	MOVQ n+8(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	XORQ AX, AX
loop:
	VADDPD (SI)(AX*8), Y0, Y0
	VADDPD 32(SI)(AX*8), Y1, Y1
	VADDPD 64(SI)(AX*8), Y2, Y2
	VADDPD 96(SI)(AX*8), Y3, Y3
	NEXT(16)
	VADDPD Y1, Y0, Y0
	VADDPD Y3, Y2, Y2
	VADDPD Y2, Y0, Y0
	ACROSS(Y0, X0)
	VZEROUPPER
	MOVSD X0, ret+16(FP)
	RET

// func mulF64(x, y *float64, n int)
TEXT ·mulF64(SB), NOSPLIT, $0-24
	MOVQ x+0(FP), DI
	MOVQ y+8(FP), SI
	MOVQ n+16(FP), CX
	XORQ AX, AX
loop:
	VMOVUPD (DI)(AX*8), Y0
	VMULPD (SI)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(4)
	VZEROUPPER
	RET

// func blendF64(y *float64, b, a float64, x *float64, n int)
TEXT ·blendF64(SB), NOSPLIT, $0-40
	MOVQ y+0(FP), DI
	VBROADCASTSD b+8(FP), Y1
	VBROADCASTSD a+16(FP), Y2
	MOVQ x+24(FP), SI
	MOVQ n+32(FP), CX
	XORQ AX, AX
loop:
	VMULPD (DI)(AX*8), Y1, Y0
	VFMADD231PD (SI)(AX*8), Y2, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(4)
	VZEROUPPER
	RET

#define WEIGHTED(i, UU, UV, VV) \
	VMOVUPD (32*i)(SI)(AX*8), Y6; \
	VMOVUPD (32*i)(DX)(AX*8), Y7; \
	VMULPD (32*i)(BX)(AX*8), Y6, Y8; \
	VMULPD (32*i)(BX)(AX*8), Y7, Y9; \
	VFMADD231PD Y8, Y6, UU; \
	VFMADD231PD Y8, Y7, UV; \
	VFMADD231PD Y9, Y7, VV

// func weightedDots(h, u, v *float64, n int, sums *[3]float64)
TEXT ·weightedDots(SB), NOSPLIT, $0-40
	MOVQ h+0(FP), BX
	MOVQ u+8(FP), SI
	MOVQ v+16(FP), DX
	MOVQ n+24(FP), CX
	MOVQ sums+32(FP), DI
	VZEROALL
	XORQ AX, AX
loop:
	WEIGHTED(0, Y0, Y1, Y2)
	WEIGHTED(1, Y3, Y4, Y5)
	NEXT(8)
	VADDPD Y3, Y0, Y0
	VADDPD Y4, Y1, Y1
	VADDPD Y5, Y2, Y2
	ACROSS(Y0, X0)
	ACROSS(Y1, X1)
	ACROSS(Y2, X2)
	VMOVSD X0, (DI)
	VMOVSD X1, 8(DI)
	VMOVSD X2, 16(DI)
	VZEROUPPER
	RET

// func logisticRows(y, e, small, logs, r *float64, n int, one float64)
TEXT ·logisticRows(SB), NOSPLIT, $0-56
	MOVQ y+0(FP), BX
	MOVQ e+8(FP), SI
	MOVQ small+16(FP), DX
	MOVQ logs+24(FP), R8
	MOVQ r+32(FP), DI
	MOVQ n+40(FP), CX
	VBROADCASTSD one+48(FP), Y10
	VXORPD Y11, Y11, Y11
	XORQ AX, AX
loop:
	VMOVUPD (BX)(AX*8), Y0
	VADDPD Y0, Y0, Y0
	VSUBPD Y10, Y0, Y0               // the sign
	VMULPD (SI)(AX*8), Y0, Y1        // the misfit
	VMAXPD Y1, Y11, Y2
	VADDPD (R8)(AX*8), Y2, Y2
	VMOVUPD Y2, (R8)(AX*8)
	VMOVUPD (DX)(AX*8), Y3
	VBLENDVPD Y1, Y3, Y10, Y4        // small where the misfit is negative, or else 1
	VADDPD Y10, Y3, Y3
	VMULPD Y0, Y4, Y4
	VDIVPD Y3, Y4, Y4
	VMOVUPD Y4, (DI)(AX*8)
	NEXT(4)
	VZEROUPPER
	RET

// func bernoulli(h, r, weights *float64, n int, floor, tiny float64)
TEXT ·bernoulli(SB), NOSPLIT, $0-48
	MOVQ h+0(FP), DI
	MOVQ r+8(FP), SI
	MOVQ weights+16(FP), BX
	MOVQ n+24(FP), CX
	VBROADCASTSD floor+32(FP), Y10
	VBROADCASTSD tiny+40(FP), Y11
	SIGNS(Y12)
	XORQ AX, AX
loop:
	VANDNPD (SI)(AX*8), Y12, Y0
	VMOVUPD (BX)(AX*8), Y1
	VADDPD Y11, Y1, Y2
	VDIVPD Y2, Y0, Y2
	VFNMADD213PD Y0, Y0, Y2
	VFMADD231PD Y10, Y1, Y2
	VMOVUPD Y2, (DI)(AX*8)
	NEXT(4)
	VZEROUPPER
	RET
