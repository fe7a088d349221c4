# Wire facts only, written for this project from the standard's data model.
openapi: 3.0.1
info: {title: Site v8, version: "8"}
servers:
  - url: /mefApi/sonata/geographicSiteManagement/v8
  - url: /mefApi/cantata/geographicSiteManagement/v2
  - url: /mefApi/cantata/geographicSiteManagement/v8
paths:
  /geographicSite:
    post:
      operationId: listGeographicSite
      parameters:
        - $ref: "#/components/parameters/buyerId"
        - $ref: "#/components/parameters/sellerId"
        - {name: offset, in: query, schema: {type: integer, format: int32}}
        - {name: limit, in: query, schema: {type: integer, format: int32}}
      requestBody:
        required: true
        content:
          "application/json;charset=utf-8":
            schema: {$ref: "#/components/schemas/SiteQuery"}
      responses:
        "200":
          description: Sites
          content:
            "application/json;charset=utf-8":
              schema: {type: array, items: {$ref: "#/components/schemas/Site"}}
          headers:
            X-Pagination-Throttled: {schema: {type: boolean}}
            X-Total-Count: {schema: {type: integer}}
            X-Result-Count: {schema: {type: integer}}
        "400": {$ref: "#/components/responses/400"}
        "401": {$ref: "#/components/responses/401"}
        "403": {$ref: "#/components/responses/403"}
        "422": {$ref: "#/components/responses/422"}
        "500": {$ref: "#/components/responses/500"}
  /geographicSite/{id}:
    get:
      operationId: retrieveGeographicSite
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/buyerId"
        - $ref: "#/components/parameters/sellerId"
      responses:
        "200":
          description: Site
          content:
            "application/json;charset=utf-8":
              schema: {$ref: "#/components/schemas/Site"}
        "400": {$ref: "#/components/responses/400"}
        "401": {$ref: "#/components/responses/401"}
        "403": {$ref: "#/components/responses/403"}
        "404": {$ref: "#/components/responses/404"}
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
    SiteQuery:
      type: object
      required: [place]
      properties:
        name: {type: string}
        administrativeAuthority: {type: string}
        customerName: {type: string}
        place: {$ref: "#/components/schemas/Place"}
        siteRestrictionType: {type: string, enum: [public, private]}
        networkType: {type: string, enum: [onNet, offNet]}
        subUnit: {type: array, items: {$ref: "#/components/schemas/SubUnit"}}
    Site:
      allOf:
        - $ref: "#/components/schemas/SiteQuery"
        - type: object
          required: ["@type", id, name, administrativeAuthority, customerName, siteRestrictionType, networkType, subUnit]
          properties:
            id: {type: string}
            href: {type: string}
            "@type": {type: string, enum: [GeographicSite]}
    Place:
      type: object
      oneOf:
        - {$ref: "#/components/schemas/GeographicAddressRef"}
        - {$ref: "#/components/schemas/GeographicAddress_Query"}
      discriminator:
        propertyName: "@type"
        mapping:
          GeographicAddressRef: "#/components/schemas/GeographicAddressRef"
          GeographicAddress_Query: "#/components/schemas/GeographicAddress_Query"
    GeographicAddressRef:
      type: object
      required: ["@type", id]
      properties:
        id: {type: string}
        href: {type: string}
        "@type": {type: string, enum: [GeographicAddressRef]}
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
