# The built-in Seller's invented product.
$schema: http://json-schema.org/draft-07/schema#
$id: urn:example:lso:spec:harbour-link:v1:all
title: Harbour Link
type: object
required: [bandwidth]
properties:
  bandwidth:
    type: object
    required: [amount, units]
    properties:
      amount: {type: number, exclusiveMinimum: 0}
      units: {type: string, enum: [MBPS, GBPS]}
  isProtected: {type: boolean}
  vlanIds: {type: array, items: {type: integer, minimum: 1, maximum: 4094}}
  gateway: {type: string, format: ipv4}
