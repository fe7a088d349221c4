# Wire facts only, written for this project from the standard's data model.
openapi: 3.0.1
info: {title: Address v8 notifications, version: "8"}
servers:
  - url: /mefApi/sonata/geographicAddressNotification/v8
  - url: /mefApi/cantata/geographicAddressNotification/v2
paths:
  /listener/geographicAddressValidationStateChangeEvent:
    post:
      operationId: listenToGeographicAddressValidationStateChangeEvent
      parameters:
        - $ref: "#/components/parameters/buyerId"
        - $ref: "#/components/parameters/sellerId"
      requestBody:
        required: true
        content:
          "application/json;charset=utf-8":
            schema: {$ref: "#/components/schemas/Event"}
      responses:
        "204": {description: Received}
        "400": {$ref: "#/components/responses/400"}
        "401": {$ref: "#/components/responses/401"}
        "403": {$ref: "#/components/responses/403"}
        "500": {$ref: "#/components/responses/500"}
components:
  parameters:
    buyerId: {name: buyerId, in: query, schema: {type: string}}
    sellerId: {name: sellerId, in: query, schema: {type: string}}
  responses:
    "400":
      description: Error
      content:
        "application/json;charset=utf-8":
          schema: {$ref: "#/components/schemas/Error400"}
    "401":
      description: Error
      content:
        "application/json;charset=utf-8":
          schema: {$ref: "#/components/schemas/Error401"}
    "403":
      description: Error
      content:
        "application/json;charset=utf-8":
          schema: {$ref: "#/components/schemas/Error403"}
    "500":
      description: Error
      content:
        "application/json;charset=utf-8":
          schema: {$ref: "#/components/schemas/Error500"}
  schemas:
    Event:
      type: object
      required: [eventId, eventTime, eventType, event]
      properties:
        eventId: {type: string}
        eventTime: {type: string, format: date-time}
        eventType: {type: string, enum: [geographicAddressValidationStateChangeEvent]}
        event: {$ref: "#/components/schemas/StateChange"}
    StateChange:
      type: object
      required: [id, state]
      properties:
        id: {type: string}
        href: {type: string}
        state: {type: string, enum: [acknowledged, inProgress, ready, rejected]}
    Error:
      type: object
      required: [reason]
      properties:
        reason: {type: string, maxLength: 255}
        message: {type: string}
        referenceError: {type: string, format: uri}
    Error400:
      allOf:
        - $ref: "#/components/schemas/Error"
        - type: object
          required: [code]
          properties:
            code: {type: string, enum: [missingQueryParameter, missingQueryValue, invalidQuery, invalidBody]}
    Error401:
      allOf:
        - $ref: "#/components/schemas/Error"
        - type: object
          required: [code]
          properties:
            code: {type: string, enum: [missingCredentials, invalidCredentials]}
    Error403:
      allOf:
        - $ref: "#/components/schemas/Error"
        - type: object
          required: [code]
          properties:
            code: {type: string, enum: [accessDenied, forbiddenRequester, tooManyUsers]}
    Error500:
      allOf:
        - $ref: "#/components/schemas/Error"
        - type: object
          required: [code]
          properties:
            code: {type: string, enum: [internalError]}
