# Wire facts only, written for this project from the standard's data model.
openapi: 3.0.1
info: {title: Address v8, version: "8"}
servers:
  - url: /mefApi/sonata/geographicAddressManagement/v8
  - url: /mefApi/cantata/geographicAddressManagement/v2
paths:
  /geographicAddressValidation:
    post:
      operationId: createGeographicAddressValidation
      parameters:
        - $ref: "#/components/parameters/buyerId"
        - $ref: "#/components/parameters/sellerId"
      requestBody:
        required: true
        content:
          "application/json;charset=utf-8":
            schema: {$ref: "#/components/schemas/ValidationRequest"}
      responses:
        "200":
          description: Immediate
          content:
            "application/json;charset=utf-8":
              schema: {$ref: "#/components/schemas/Validation"}
        "201":
          description: Deferred
          content:
            "application/json;charset=utf-8":
              schema: {$ref: "#/components/schemas/Validation"}
        "400": {$ref: "#/components/responses/400"}
        "401": {$ref: "#/components/responses/401"}
        "403": {$ref: "#/components/responses/403"}
        "422": {$ref: "#/components/responses/422"}
        "500": {$ref: "#/components/responses/500"}
  /geographicAddressValidation/{id}:
    get:
      operationId: retrieveGeographicAddressValidation
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/buyerId"
        - $ref: "#/components/parameters/sellerId"
      responses:
        "200":
          description: Validation
          content:
            "application/json;charset=utf-8":
              schema: {$ref: "#/components/schemas/Validation"}
        "400": {$ref: "#/components/responses/400"}
        "401": {$ref: "#/components/responses/401"}
        "403": {$ref: "#/components/responses/403"}
        "404": {$ref: "#/components/responses/404"}
        "500": {$ref: "#/components/responses/500"}
        "501": {$ref: "#/components/responses/501"}
  /geographicAddress/{id}:
    get:
      operationId: retrieveGeographicAddress
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/buyerId"
        - $ref: "#/components/parameters/sellerId"
      responses:
        "200":
          description: Address
          content:
            "application/json;charset=utf-8":
              schema: {$ref: "#/components/schemas/Address"}
        "400": {$ref: "#/components/responses/400"}
        "401": {$ref: "#/components/responses/401"}
        "403": {$ref: "#/components/responses/403"}
        "404": {$ref: "#/components/responses/404"}
        "500": {$ref: "#/components/responses/500"}
  /hub:
    post:
      operationId: registerListener
      parameters:
        - $ref: "#/components/parameters/buyerId"
        - $ref: "#/components/parameters/sellerId"
      requestBody:
        required: true
        content:
          "application/json;charset=utf-8":
            schema: {$ref: "#/components/schemas/SubscriptionRequest"}
      responses:
        "201":
          description: Subscription
          content:
            "application/json;charset=utf-8":
              schema: {$ref: "#/components/schemas/Subscription"}
        "400": {$ref: "#/components/responses/400"}
        "401": {$ref: "#/components/responses/401"}
        "403": {$ref: "#/components/responses/403"}
        "422": {$ref: "#/components/responses/422"}
        "500": {$ref: "#/components/responses/500"}
        "501": {$ref: "#/components/responses/501"}
  /hub/{id}:
    get:
      operationId: retrieveHub
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/buyerId"
        - $ref: "#/components/parameters/sellerId"
      responses:
        "200":
          description: Subscription
          content:
            "application/json;charset=utf-8":
              schema: {$ref: "#/components/schemas/Subscription"}
        "400": {$ref: "#/components/responses/400"}
        "401": {$ref: "#/components/responses/401"}
        "403": {$ref: "#/components/responses/403"}
        "404": {$ref: "#/components/responses/404"}
        "500": {$ref: "#/components/responses/500"}
        "501": {$ref: "#/components/responses/501"}
    delete:
      operationId: unregisterListener
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/buyerId"
        - $ref: "#/components/parameters/sellerId"
      responses:
        "204": {description: Removed}
        "400": {$ref: "#/components/responses/400"}
        "401": {$ref: "#/components/responses/401"}
        "403": {$ref: "#/components/responses/403"}
        "404": {$ref: "#/components/responses/404"}
        "422": {$ref: "#/components/responses/422"}
        "500": {$ref: "#/components/responses/500"}
        "501": {$ref: "#/components/responses/501"}
components:
  parameters:
    id: {name: id, in: path, required: true, schema: {type: string}}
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
    "404":
      description: Error
      content:
        "application/json;charset=utf-8":
          schema: {$ref: "#/components/schemas/Error404"}
    "422":
      description: Error
      content:
        "application/json;charset=utf-8":
          schema: {type: array, items: {$ref: "#/components/schemas/Error422"}}
    "500":
      description: Error
      content:
        "application/json;charset=utf-8":
          schema: {$ref: "#/components/schemas/Error500"}
    "501":
      description: Error
      content:
        "application/json;charset=utf-8":
          schema: {$ref: "#/components/schemas/Error501"}
  schemas:
    ValidationRequest:
      type: object
      required: [instantSyncValidation, submittedGeographicAddress]
      properties:
        instantSyncValidation: {type: boolean}
        submittedGeographicAddress: {$ref: "#/components/schemas/GeographicAddress_Query"}
    Validation:
      allOf:
        - $ref: "#/components/schemas/ValidationRequest"
        - type: object
          required: [state, alternateGeographicAddress]
          properties:
            id: {type: string}
            state: {type: string, enum: [acknowledged, inProgress, ready, rejected]}
            bestMatchGeographicAddress: {$ref: "#/components/schemas/Address"}
            alternateGeographicAddress: {type: array, items: {$ref: "#/components/schemas/Address"}}
    Address:
      type: object
      required: ["@type", id, allowsNewSite, hasPublicSite]
      properties:
        id: {type: string}
        href: {type: string}
        "@type": {type: string, enum: [GeographicAddress]}
        allowsNewSite: {type: string, enum: ["true", "false", unknown]}
        hasPublicSite: {type: string, enum: ["true", "false", unknown]}
        fieldedAddressRepresentation: {type: array, items: {$ref: "#/components/schemas/Fielded"}}
        formattedAddressRepresentation: {type: array, items: {$ref: "#/components/schemas/Formatted"}}
        geographicPointRepresentation: {type: array, items: {$ref: "#/components/schemas/Point"}}
        labelRepresentation: {type: array, items: {$ref: "#/components/schemas/Label"}}
    GeographicAddress_Query:
      type: object
      required: ["@type"]
      properties:
        "@type": {type: string, enum: [GeographicAddress_Query]}
        fieldedAddressRepresentation: {type: array, items: {$ref: "#/components/schemas/Fielded"}}
        formattedAddressRepresentation: {type: array, items: {$ref: "#/components/schemas/Formatted"}}
        geographicPointRepresentation: {type: array, items: {$ref: "#/components/schemas/Point"}}
        labelRepresentation: {type: array, items: {$ref: "#/components/schemas/Label"}}
      minProperties: 2
    Fielded:
      type: object
      properties:
        streetNr: {type: string}
        streetNrSuffix: {type: string}
        streetNrLast: {type: string}
        streetNrLastSuffix: {type: string}
        streetPreDirection: {type: string}
        streetName: {type: string}
        streetType: {type: string}
        streetPostDirection: {type: string}
        poBox: {type: string}
        locality: {type: string}
        city: {type: string}
        postcode: {type: string}
        postcodeExtension: {type: string}
        stateOrProvince: {type: string}
        buildingName: {type: string}
        privateStreetNumber: {type: string}
        privateStreetName: {type: string}
        countryCode: {type: string, minLength: 2, maxLength: 2}
        language: {type: string, minLength: 2, maxLength: 2}
        subUnit: {type: array, items: {$ref: "#/components/schemas/SubUnit"}}
    Formatted:
      type: object
      required: [formattedAddress]
      properties:
        formattedAddress: {type: string}
        language: {type: string, minLength: 2, maxLength: 2}
    Point:
      type: object
      required: [spatialRef, latitude, longitude]
      properties:
        spatialRef: {type: string}
        latitude: {type: string}
        longitude: {type: string}
        elevation: {type: string}
    Label:
      type: object
      required: [administrativeAuthority, label]
      properties:
        administrativeAuthority: {type: string}
        label: {type: string}
        language: {type: string, minLength: 2, maxLength: 2}
    SubUnit:
      type: object
      required: [subUnitType, subUnitNumber]
      properties:
        subUnitType: {type: string}
        subUnitNumber: {type: string}
    SubscriptionRequest:
      type: object
      required: [callback]
      properties:
        callback: {type: string}
        query: {type: string}
    Subscription:
      allOf:
        - $ref: "#/components/schemas/SubscriptionRequest"
        - type: object
          required: [id]
          properties:
            id: {type: string}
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
    Error404:
      allOf:
        - $ref: "#/components/schemas/Error"
        - type: object
          required: [code]
          properties:
            code: {type: string, enum: [notFound]}
    Error422:
      allOf:
        - $ref: "#/components/schemas/Error"
        - type: object
          required: [code]
          properties:
            code: {type: string, enum: [missingProperty, invalidValue, invalidFormat, referenceNotFound, unexpectedProperty, tooManyRecords, otherIssue]}
            propertyPath: {type: string}
    Error500:
      allOf:
        - $ref: "#/components/schemas/Error"
        - type: object
          required: [code]
          properties:
            code: {type: string, enum: [internalError]}
    Error501:
      allOf:
        - $ref: "#/components/schemas/Error"
        - type: object
          required: [code]
          properties:
            code: {type: string, enum: [notImplemented]}
