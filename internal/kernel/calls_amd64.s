#include "textflag.h"

// Each step takes sixteen calls, one 32-bit word of a column. AX counts the words.

#define EIGHT(name, a, b, c, d, e, f, g, h) \
	DATA name<>+0(SB)/4, $a; \
	DATA name<>+4(SB)/4, $b; \
	DATA name<>+8(SB)/4, $c; \
	DATA name<>+12(SB)/4, $d; \
	DATA name<>+16(SB)/4, $e; \
	DATA name<>+20(SB)/4, $f; \
	DATA name<>+24(SB)/4, $g; \
	DATA name<>+28(SB)/4, $h; \
	GLOBL name<>(SB), RODATA|NOPTR, $32

#define ZERO(A, B, C, D) VXORPS A, A, A; VXORPS B, B, B; VXORPS C, C, C; VXORPS D, D, D

// In double precision a table is held as its four low halves and then its four high
// ones. A pair of lanes looks up both halves of one value: at the code, and at 4 more.
EIGHT(halves, 0, 2, 4, 6, 1, 3, 5, 7)
EIGHT(pairShifts, 0, 0, 2, 2, 4, 4, 6, 6)
EIGHT(codeBits, 0x03030303, 0x03030303, 0x03030303, 0x03030303, 0x03030303, 0x03030303, 0x03030303, 0x03030303)
EIGHT(highHalf, 0, 0x04040404, 0, 0x04040404, 0, 0x04040404, 0, 0x04040404)

#define TABLE(i, T) VMOVDQU halves<>(SB), T; VPERMPS (32*i)(BX), T, T

// Has USE take the four quadruples of values in the word at P, each in Y13.
#define WORD(P, T, USE, A, B, C, D, S0, S1, S2, S3) \
	VPBROADCASTD (P)(AX*4), Y12; \
	VPSRLVD Y14, Y12, Y12; \
	VPAND Y15, Y12, Y12; \
	VPOR highHalf<>(SB), Y12, Y12; \
	VPERMPS T, Y12, Y13; \
	USE(A, S0); \
	VPSRLD $8, Y12, Y13; \
	VPERMPS T, Y13, Y13; \
	USE(B, S1); \
	VPSRLD $16, Y12, Y13; \
	VPERMPS T, Y13, Y13; \
	USE(C, S2); \
	VPSRLD $24, Y12, Y13; \
	VPERMPS T, Y13, Y13; \
	USE(D, S3)

#define MULTIPLY(X, SUM) VFMADD231PD X, Y13, SUM
#define ADD(X, SUM) VADDPD Y13, X, X

#define START \
	VMOVDQU pairShifts<>(SB), Y14; \
	VMOVDQU codeBits<>(SB), Y15; \
	SHRQ $4, CX; \
	XORQ AX, AX

#define FOUR_COLUMNS \
	MOVQ (SI), R8; \
	MOVQ 8(SI), R9; \
	MOVQ 16(SI), R10; \
	MOVQ 24(SI), R11

#define FOUR_TABLES TABLE(0, Y8); TABLE(1, Y9); TABLE(2, Y10); TABLE(3, Y11)
#define LOAD VMOVUPD (DX), Y4; VMOVUPD 32(DX), Y5; VMOVUPD 64(DX), Y6; VMOVUPD 96(DX), Y7
#define STORE VMOVUPD Y4, (DX); VMOVUPD Y5, 32(DX); VMOVUPD Y6, 64(DX); VMOVUPD Y7, 96(DX)
#define NEXT(bytes) ADDQ $bytes, DX; INCQ AX; CMPQ AX, CX; JL loop

// func callsDot(packed *byte, table *callTable, x *float64, n int) float64
TEXT ·callsDot(SB), NOSPLIT, $0-40
	MOVQ packed+0(FP), R8
	MOVQ table+8(FP), BX
	MOVQ x+16(FP), DX
	MOVQ n+24(FP), CX
	TABLE(0, Y8)
	ZERO(Y0, Y1, Y2, Y3)
	START
loop:
	LOAD
	WORD(R8, Y8, MULTIPLY, Y4, Y5, Y6, Y7, Y0, Y1, Y2, Y3)
	NEXT(128)
	VADDPD Y1, Y0, Y0
	VADDPD Y3, Y2, Y2
	VADDPD Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD X1, X0, X0
	VHADDPD X0, X0, X0
	VZEROUPPER
	MOVSD X0, ret+32(FP)
	RET

// func callsDot4(packed *[4]*byte, tables *[4]callTable, x *float64, n int, sums *[4]float64)
TEXT ·callsDot4(SB), NOSPLIT, $0-40
	MOVQ packed+0(FP), SI
	MOVQ tables+8(FP), BX
	MOVQ x+16(FP), DX
	MOVQ n+24(FP), CX
	MOVQ sums+32(FP), DI
	FOUR_COLUMNS
	FOUR_TABLES
	ZERO(Y0, Y1, Y2, Y3)
	START
loop:
	LOAD
	WORD(R8, Y8, MULTIPLY, Y4, Y5, Y6, Y7, Y0, Y0, Y0, Y0)
	WORD(R9, Y9, MULTIPLY, Y4, Y5, Y6, Y7, Y1, Y1, Y1, Y1)
	WORD(R10, Y10, MULTIPLY, Y4, Y5, Y6, Y7, Y2, Y2, Y2, Y2)
	WORD(R11, Y11, MULTIPLY, Y4, Y5, Y6, Y7, Y3, Y3, Y3, Y3)
	NEXT(128)
	VHADDPD Y1, Y0, Y0
	VHADDPD Y3, Y2, Y2
	VPERM2F128 $0x21, Y2, Y0, Y1
	VBLENDPD $12, Y2, Y0, Y0
	VADDPD Y1, Y0, Y0
	VMOVUPD Y0, (DI)
	VZEROUPPER
	RET

// func callsAdd(packed *byte, table *callTable, x *float64, n int)
TEXT ·callsAdd(SB), NOSPLIT, $0-32
	MOVQ packed+0(FP), R8
	MOVQ table+8(FP), BX
	MOVQ x+16(FP), DX
	MOVQ n+24(FP), CX
	TABLE(0, Y8)
	START
loop:
	LOAD
	WORD(R8, Y8, ADD, Y4, Y5, Y6, Y7, Y0, Y0, Y0, Y0)
	STORE
	NEXT(128)
	VZEROUPPER
	RET

// func callsAdd4(packed *[4]*byte, tables *[4]callTable, x *float64, n int)
TEXT ·callsAdd4(SB), NOSPLIT, $0-32
	MOVQ packed+0(FP), SI
	MOVQ tables+8(FP), BX
	MOVQ x+16(FP), DX
	MOVQ n+24(FP), CX
	FOUR_COLUMNS
	FOUR_TABLES
	START
loop:
	LOAD
	WORD(R8, Y8, ADD, Y4, Y5, Y6, Y7, Y0, Y0, Y0, Y0)
	WORD(R9, Y9, ADD, Y4, Y5, Y6, Y7, Y0, Y0, Y0, Y0)
	WORD(R10, Y10, ADD, Y4, Y5, Y6, Y7, Y0, Y0, Y0, Y0)
	WORD(R11, Y11, ADD, Y4, Y5, Y6, Y7, Y0, Y0, Y0, Y0)
	STORE
	NEXT(128)
	VZEROUPPER
	RET

// In single precision a table fills half a register, and the lowest two bits of each
// lane choose from it.
EIGHT(firstShifts, 0, 2, 4, 6, 8, 10, 12, 14)
EIGHT(secondShifts, 16, 18, 20, 22, 24, 26, 28, 30)

// Sets V to eight values of the word in W.
#define SINGLES(W, SHIFTS, T, V) VPSRLVD SHIFTS, W, V; VPERMILPS V, T, V

#define SINGLE_TABLES \
	VBROADCASTF128 (BX), Y8; \
	VBROADCASTF128 16(BX), Y9; \
	VBROADCASTF128 32(BX), Y10; \
	VBROADCASTF128 48(BX), Y11

#define SINGLE_WORD(P, T, A, B) \
	VPBROADCASTD (P)(AX*4), Y12; \
	SINGLES(Y12, firstShifts<>(SB), T, Y13); \
	VFMADD231PS Y14, Y13, A; \
	SINGLES(Y12, secondShifts<>(SB), T, Y13); \
	VFMADD231PS Y15, Y13, B

// Stores the sums across A, B, C and D as the i-th four numbers at DI. X is half of A.
#define ACROSS(A, B, C, D, X, i) \
	VHADDPS B, A, A; \
	VHADDPS D, C, C; \
	VHADDPS C, A, A; \
	VEXTRACTF128 $1, A, X13; \
	VADDPS X13, X, X; \
	VMOVUPS X, (16*i)(DI)

// func callsDot4Single(packed *[4]*byte, tables *[4]singleTable, x *float32, n int, sums *[4]float32)
TEXT ·callsDot4Single(SB), NOSPLIT, $0-40
	MOVQ packed+0(FP), SI
	MOVQ tables+8(FP), BX
	MOVQ x+16(FP), DX
	MOVQ n+24(FP), CX
	MOVQ sums+32(FP), DI
	FOUR_COLUMNS
	SINGLE_TABLES
	ZERO(Y0, Y1, Y2, Y3)
	ZERO(Y4, Y5, Y6, Y7)
	SHRQ $4, CX
	XORQ AX, AX
loop:
	VMOVUPS (DX), Y14
	VMOVUPS 32(DX), Y15
	SINGLE_WORD(R8, Y8, Y0, Y4)
	SINGLE_WORD(R9, Y9, Y1, Y5)
	SINGLE_WORD(R10, Y10, Y2, Y6)
	SINGLE_WORD(R11, Y11, Y3, Y7)
	NEXT(64)
	VADDPS Y4, Y0, Y0
	VADDPS Y5, Y1, Y1
	VADDPS Y6, Y2, Y2
	VADDPS Y7, Y3, Y3
	ACROSS(Y0, Y1, Y2, Y3, X0, 0)
	VZEROUPPER
	RET

// Adds the products of eight elements of the vector at P with the columns in Y12 and Y13.
#define SINGLE_VECTOR(P, offset, A, B) \
	VMOVUPS offset(P)(DX*1), Y14; \
	VFMADD231PS Y14, Y12, A; \
	VFMADD231PS Y14, Y13, B

#define HALF_TILE(SHIFTS, offset) \
	SINGLES(Y10, SHIFTS, Y8, Y12); \
	SINGLES(Y11, SHIFTS, Y9, Y13); \
	SINGLE_VECTOR(R10, offset, Y0, Y4); \
	SINGLE_VECTOR(R11, offset, Y1, Y5); \
	SINGLE_VECTOR(R12, offset, Y2, Y6); \
	SINGLE_VECTOR(R13, offset, Y3, Y7)

// func callsTileSingle(packed *[2]*byte, tables *[2]singleTable, x *[4]*float32, n int, sums *[2][4]float32)
TEXT ·callsTileSingle(SB), NOSPLIT, $0-40
	MOVQ packed+0(FP), SI
	MOVQ tables+8(FP), BX
	MOVQ x+16(FP), DX
	MOVQ n+24(FP), CX
	MOVQ sums+32(FP), DI
	MOVQ (SI), R8
	MOVQ 8(SI), R9
	MOVQ (DX), R10
	MOVQ 8(DX), R11
	MOVQ 16(DX), R12
	MOVQ 24(DX), R13
	VBROADCASTF128 (BX), Y8
	VBROADCASTF128 16(BX), Y9
	VMOVDQU firstShifts<>(SB), Y15
	ZERO(Y0, Y1, Y2, Y3)
	ZERO(Y4, Y5, Y6, Y7)
	SHRQ $4, CX
	XORQ AX, AX
	XORQ DX, DX
loop:
	VPBROADCASTD (R8)(AX*4), Y10
	VPBROADCASTD (R9)(AX*4), Y11
	HALF_TILE(Y15, 0)
	HALF_TILE(secondShifts<>(SB), 32)
	NEXT(64)
	ACROSS(Y0, Y1, Y2, Y3, X0, 0)
	ACROSS(Y4, Y5, Y6, Y7, X4, 1)
	VZEROUPPER
	RET

#define SINGLE_ADD(P, T) \
	VPBROADCASTD (P)(AX*4), Y12; \
	SINGLES(Y12, Y14, T, Y13); \
	VADDPS Y13, Y0, Y0; \
	SINGLES(Y12, Y15, T, Y13); \
	VADDPS Y13, Y1, Y1

// func callsAdd4Single(packed *[4]*byte, tables *[4]singleTable, x *float32, n int)
TEXT ·callsAdd4Single(SB), NOSPLIT, $0-32
	MOVQ packed+0(FP), SI
	MOVQ tables+8(FP), BX
	MOVQ x+16(FP), DX
	MOVQ n+24(FP), CX
	FOUR_COLUMNS
	SINGLE_TABLES
	VMOVDQU firstShifts<>(SB), Y14
	VMOVDQU secondShifts<>(SB), Y15
	SHRQ $4, CX
	XORQ AX, AX
loop:
	VMOVUPS (DX), Y0
	VMOVUPS 32(DX), Y1
	SINGLE_ADD(R8, Y8)
	SINGLE_ADD(R9, Y9)
	SINGLE_ADD(R10, Y10)
	SINGLE_ADD(R11, Y11)
	VMOVUPS Y0, (DX)
	VMOVUPS Y1, 32(DX)
	NEXT(64)
	VZEROUPPER
	RET
