title: Address v7, MEF 121 Draft R1
follows: mef121
rows:
  R1: {same_as: R1}
  R2: {same_as: R2}
  R3: {same_as: R3}
  R4: {same_as: R4}
  R5: {same_as: R5}
  R6: {same_as: R6}
  R7: {same_as: R7}
  R8: {same_as: R8}
  R9: {same_as: R10}
  R10: {same_as: R11}
  R11: {same_as: R12}
  R12: {same_as: R15}
  R13: {same_as: R16}
  R14: {same_as: R17}
  R15: {same_as: R18}
  R16: {same_as: R19}
  R17: {same_as: R20}
  R18: {same_as: R21}
  R19: {same_as: R9, section: "7.2.2.4"}
  D1: {same_as: D1}
  D2: {same_as: D2}
  D3: {same_as: D3}
  D4: {same_as: D4}
  D5: {same_as: D5}
  D6: {same_as: D6}
  D7: {same_as: D7}
  O1: {same_as: O1}
  UC1: {same_as: UC1}
  UC2: {same_as: UC2}
