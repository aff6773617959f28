#include "textflag.h"

// Loads of four elements at P, from the AX-th plus 4i on, widened to float64.
#define F64(P, i, X, Y) VMOVUPD (32*i)(P)(AX*8), Y
#define F32(P, i, X, Y) VCVTPS2PD (16*i)(P)(AX*4), Y
#define U8(P, i, X, Y) VPMOVZXBD (4*i)(P)(AX*1), X; VCVTDQ2PD X, Y

#define ZERO(A, B, C, D) VXORPS A, A, A; VXORPS B, B, B; VXORPS C, C, C; VXORPS D, D, D

// Adds the products of the vector at P with the columns in Y12 to Y14.
#define VECTOR(P, A, B, C) \
	VMOVUPD (P)(AX*8), Y15; \
	VFMADD231PD Y15, Y12, A; \
	VFMADD231PD Y15, Y13, B; \
	VFMADD231PD Y15, Y14, C

// Stores the sums across A, B, C and D as the i-th four numbers at DI.
#define ACROSS(A, B, C, D, i) \
	VHADDPD B, A, A; \
	VHADDPD D, C, C; \
	VPERM2F128 $0x21, C, A, B; \
	VBLENDPD $12, C, A, A; \
	VADDPD B, A, A; \
	VMOVUPD A, (32*i)(DI)

// Multiplies the three columns listed at SI by the four vectors listed at BX, over
// CX elements, into the twelve sums at DI.
#define TILE(LOAD) \
	MOVQ (SI), R8; \
	MOVQ 8(SI), R9; \
	MOVQ 16(SI), R10; \
	MOVQ (BX), R11; \
	MOVQ 8(BX), R12; \
	MOVQ 16(BX), R13; \
	MOVQ 24(BX), DX; \
	ZERO(Y0, Y1, Y2, Y3); \
	ZERO(Y4, Y5, Y6, Y7); \
	ZERO(Y8, Y9, Y10, Y11); \
	XORQ AX, AX; \
loop: \
	LOAD(R8, 0, X12, Y12); \
	LOAD(R9, 0, X13, Y13); \
	LOAD(R10, 0, X14, Y14); \
	VECTOR(R11, Y0, Y4, Y8); \
	VECTOR(R12, Y1, Y5, Y9); \
	VECTOR(R13, Y2, Y6, Y10); \
	VECTOR(DX, Y3, Y7, Y11); \
	ADDQ $4, AX; \
	CMPQ AX, CX; \
	JL loop; \
	ACROSS(Y0, Y1, Y2, Y3, 0); \
	ACROSS(Y4, Y5, Y6, Y7, 1); \
	ACROSS(Y8, Y9, Y10, Y11, 2); \
	VZEROUPPER

// Adds A times eight elements of the column at P to Y4 and Y5.
#define COLUMN(LOAD, P, A) \
	LOAD(P, 0, X6, Y6); \
	LOAD(P, 1, X7, Y7); \
	VFMADD231PD Y6, A, Y4; \
	VFMADD231PD Y7, A, Y5

// Adds the four columns listed at SI, times the four numbers at BX, to the CX
// elements at DI.
#define COMBINE(LOAD) \
	MOVQ (SI), R8; \
	MOVQ 8(SI), R9; \
	MOVQ 16(SI), R10; \
	MOVQ 24(SI), R11; \
	VBROADCASTSD (BX), Y0; \
	VBROADCASTSD 8(BX), Y1; \
	VBROADCASTSD 16(BX), Y2; \
	VBROADCASTSD 24(BX), Y3; \
	XORQ AX, AX; \
loop: \
	VMOVUPD (DI)(AX*8), Y4; \
	VMOVUPD 32(DI)(AX*8), Y5; \
	COLUMN(LOAD, R8, Y0); \
	COLUMN(LOAD, R9, Y1); \
	COLUMN(LOAD, R10, Y2); \
	COLUMN(LOAD, R11, Y3); \
	VMOVUPD Y4, (DI)(AX*8); \
	VMOVUPD Y5, 32(DI)(AX*8); \
	ADDQ $8, AX; \
	CMPQ AX, CX; \
	JL loop; \
	VZEROUPPER

// func tileF64(x *[3]unsafe.Pointer, y *[4]*float64, n int, sums *Tile)
TEXT ·tileF64(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), SI
	MOVQ y+8(FP), BX
	MOVQ n+16(FP), CX
	MOVQ sums+24(FP), DI
	TILE(F64)
	RET

// func combineF64(a *[4]float64, x *[4]unsafe.Pointer, y *float64, n int)
TEXT ·combineF64(SB), NOSPLIT, $0-32
	MOVQ a+0(FP), BX
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), DI
	MOVQ n+24(FP), CX
	COMBINE(F64)
	RET

// func tileF32(x *[3]unsafe.Pointer, y *[4]*float64, n int, sums *Tile)
TEXT ·tileF32(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), SI
	MOVQ y+8(FP), BX
	MOVQ n+16(FP), CX
	MOVQ sums+24(FP), DI
	TILE(F32)
	RET

// func combineF32(a *[4]float64, x *[4]unsafe.Pointer, y *float64, n int)
TEXT ·combineF32(SB), NOSPLIT, $0-32
	MOVQ a+0(FP), BX
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), DI
	MOVQ n+24(FP), CX
	COMBINE(F32)
	RET

// func tileU8(x *[3]unsafe.Pointer, y *[4]*float64, n int, sums *Tile)
TEXT ·tileU8(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), SI
	MOVQ y+8(FP), BX
	MOVQ n+16(FP), CX
	MOVQ sums+24(FP), DI
	TILE(U8)
	RET

// func combineU8(a *[4]float64, x *[4]unsafe.Pointer, y *float64, n int)
TEXT ·combineU8(SB), NOSPLIT, $0-32
	MOVQ a+0(FP), BX
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), DI
	MOVQ n+24(FP), CX
	COMBINE(U8)
	RET

// func prefetch(a, b unsafe.Pointer)
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVQ a+0(FP), AX
	MOVQ b+8(FP), BX
	PREFETCHT0 (AX)
	PREFETCHT0 (BX)
	PREFETCHT0 64(AX)
	PREFETCHT0 64(BX)
	PREFETCHT0 128(BX)
	RET
