# Wire facts only, written for this project from the standard's data model.
openapi: 3.0.1
info: {title: Address v7, version: "7"}
servers:
  - url: /mefApi/sonata/geographicAddressManagement/v7
  - url: /mefApi/cantata/geographicAddressManagement/v1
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
          description: Result
          content:
            "application/json;charset=utf-8":
              schema: {$ref: "#/components/schemas/Validation"}
        "400": {$ref: "#/components/responses/400"}
        "401": {$ref: "#/components/responses/401"}
        "403": {$ref: "#/components/responses/403"}
        "422": {$ref: "#/components/responses/422"}
        "500": {$ref: "#/components/responses/500"}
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
  schemas:
    ValidationRequest:
      type: object
      required: [provideAlternative, submittedGeographicAddress]
      properties:
        provideAlternative: {type: boolean}
        submittedGeographicAddress: {$ref: "#/components/schemas/Address"}
    Validation:
      allOf:
        - $ref: "#/components/schemas/ValidationRequest"
        - type: object
          properties:
            validationResult: {type: string, enum: [success, partial, fail]}
            bestMatchGeographicAddress: {$ref: "#/components/schemas/Address"}
            alternateGeographicAddress: {type: array, items: {$ref: "#/components/schemas/Address"}}
    Address:
      type: object
      required: ["@type"]
      properties:
        "@type": {type: string}
        "@schemaLocation": {type: string, format: uri}
        id: {type: string, readOnly: true}
        href: {type: string, readOnly: true}
        allowsNewSite: {type: boolean, readOnly: true}
        hasPublicSite: {type: boolean, readOnly: true}
        associatedGeographicAddress: {readOnly: true, allOf: [{$ref: "#/components/schemas/FieldedAddress"}]}
      discriminator:
        propertyName: "@type"
        mapping:
          FieldedAddress: "#/components/schemas/FieldedAddress"
          FormattedAddress: "#/components/schemas/FormattedAddress"
          MEFGeographicPoint: "#/components/schemas/MEFGeographicPoint"
          GeographicAddressLabel: "#/components/schemas/GeographicAddressLabel"
    FieldedAddress:
      allOf:
        - $ref: "#/components/schemas/Address"
        - type: object
          required: [streetName, city, country]
          properties:
            streetNr: {type: string}
            streetNrSuffix: {type: string}
            streetNrLast: {type: string}
            streetNrLastSuffix: {type: string}
            streetName: {type: string}
            streetType: {type: string}
            streetSuffix: {type: string}
            locality: {type: string}
            city: {type: string}
            postcode: {type: string}
            postcodeExtension: {type: string}
            stateOrProvince: {type: string}
            country: {type: string}
            geographicSubAddress: {$ref: "#/components/schemas/SubAddress"}
    FormattedAddress:
      allOf:
        - $ref: "#/components/schemas/Address"
        - type: object
          required: [addrLine1, city, country]
          properties:
            addrLine1: {type: string}
            addrLine2: {type: string}
            locality: {type: string}
            city: {type: string}
            postcode: {type: string}
            postcodeExtension: {type: string}
            stateOrProvince: {type: string}
            country: {type: string}
    MEFGeographicPoint:
      allOf:
        - $ref: "#/components/schemas/Address"
        - type: object
          required: [spatialRef, x, "y"]
          properties:
            spatialRef: {type: string}
            x: {type: string}
            "y": {type: string}
            z: {type: string}
    GeographicAddressLabel:
      allOf:
        - $ref: "#/components/schemas/Address"
        - type: object
          required: [externalReferenceType, externalReferenceId]
          properties:
            externalReferenceType: {type: string}
            externalReferenceId: {type: string}
    SubAddress:
      type: object
      properties:
        buildingName: {type: string}
        levelType: {type: string}
        levelNumber: {type: string}
        privateStreetName: {type: string}
        privateStreetNumber: {type: string}
        subUnit: {type: array, items: {$ref: "#/components/schemas/SubUnit"}}
    SubUnit:
      type: object
      required: [subUnitType, subUnitNumber]
      properties:
        subUnitType: {type: string}
        subUnitNumber: {type: string}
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
