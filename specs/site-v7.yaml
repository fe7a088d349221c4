# Wire facts only, written for this project from the standard's data model.
openapi: 3.0.1
info: {title: Site v7, version: "7"}
servers:
  - url: /mefApi/sonata/geographicSiteManagement/v7
  - url: /mefApi/cantata/geographicSiteManagement/v1
paths:
  /geographicSite:
    get:
      operationId: listGeographicSite
      parameters:
        - $ref: "#/components/parameters/buyerId"
        - $ref: "#/components/parameters/sellerId"
        - {name: geographicAddress.id, in: query, schema: {type: string}}
        - {name: streetNr, in: query, schema: {type: string}}
        - {name: streetName, in: query, schema: {type: string}}
        - {name: streetType, in: query, schema: {type: string}}
        - {name: city, in: query, schema: {type: string}}
        - {name: postcode, in: query, schema: {type: string}}
        - {name: country, in: query, schema: {type: string}}
        - {name: name, in: query, schema: {type: string}}
        - {name: description, in: query, schema: {type: string}}
        - {name: companyName, in: query, schema: {type: string}}
        - {name: customerName, in: query, schema: {type: string}}
        - {name: serviceSiteContactName, in: query, schema: {type: string}}
        - {name: siteType, in: query, schema: {type: string, enum: [public, private]}}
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
    Site:
      type: object
      required: [id]
      properties:
        "@type": {type: string}
        id: {type: string}
        href: {type: string}
        name: {type: string}
        description: {type: string}
        companyName: {type: string}
        customerName: {type: string}
        siteType: {type: string, enum: [public, private]}
        place: {type: array, items: {$ref: "#/components/schemas/Place"}}
        relatedContactInformation: {type: array, items: {$ref: "#/components/schemas/Contact"}}
    Contact:
      type: object
      required: [name, role, number, emailAddress]
      properties:
        name: {type: string}
        role: {type: string}
        number: {type: string}
        numberExtension: {type: string}
        emailAddress: {type: string}
        organization: {type: string}
        postalAddress: {$ref: "#/components/schemas/FieldedAddress"}
    Place:
      type: object
      required: ["@type"]
      properties:
        "@type": {type: string}
        "@schemaLocation": {type: string, format: uri}
      discriminator:
        propertyName: "@type"
        mapping:
          GeographicAddressRef: "#/components/schemas/GeographicAddressRef"
          FieldedAddress: "#/components/schemas/FieldedAddress"
          FormattedAddress: "#/components/schemas/FormattedAddress"
          MEFGeographicPoint: "#/components/schemas/MEFGeographicPoint"
          GeographicAddressLabel: "#/components/schemas/GeographicAddressLabel"
    GeographicAddressRef:
      allOf:
        - $ref: "#/components/schemas/Place"
        - type: object
          required: [id]
          properties:
            id: {type: string}
            href: {type: string}
    FieldedAddress:
      allOf:
        - $ref: "#/components/schemas/Place"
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
        - $ref: "#/components/schemas/Place"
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
        - $ref: "#/components/schemas/Place"
        - type: object
          required: [spatialRef, x, "y"]
          properties:
            spatialRef: {type: string}
            x: {type: string}
            "y": {type: string}
            z: {type: string}
    GeographicAddressLabel:
      allOf:
        - $ref: "#/components/schemas/Place"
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
