# Wire facts only, written for this project from the standard's data model.
openapi: 3.0.1
info: {title: TMF674 sites, version: "1"}
servers:
  - url: /geographicSiteManagement/v1
paths:
  /geographicSite:
    post:
      operationId: geographicSiteCreate
      requestBody:
        required: true
        content:
          "application/json;charset=utf-8":
            schema: {$ref: "#/components/schemas/Site"}
      responses:
        "201":
          description: Site
          content:
            "application/json;charset=utf-8":
              schema: {$ref: "#/components/schemas/Site"}
        "400": {$ref: "#/components/responses/error"}
        "404": {$ref: "#/components/responses/error"}
        "405": {$ref: "#/components/responses/error"}
        "422": {$ref: "#/components/responses/error"}
        "500": {$ref: "#/components/responses/error"}
    get:
      operationId: geographicSiteFind
      parameters:
        - $ref: "#/components/parameters/fields"
        - $ref: "#/components/parameters/offset"
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: Sites
          content:
            "application/json;charset=utf-8":
              schema: {type: array, items: {$ref: "#/components/schemas/Site"}}
          headers:
            X-Total-Count: {schema: {type: integer, format: int32}}
            X-Result-Count: {schema: {type: integer, format: int32}}
        "400": {$ref: "#/components/responses/error"}
        "404": {$ref: "#/components/responses/error"}
        "405": {$ref: "#/components/responses/error"}
        "422": {$ref: "#/components/responses/error"}
        "500": {$ref: "#/components/responses/error"}
  /geographicSite/{id}:
    get:
      operationId: geographicSiteGet
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/fields"
      responses:
        "200":
          description: Site
          content:
            "application/json;charset=utf-8":
              schema: {$ref: "#/components/schemas/Site"}
        "400": {$ref: "#/components/responses/error"}
        "404": {$ref: "#/components/responses/error"}
        "405": {$ref: "#/components/responses/error"}
        "422": {$ref: "#/components/responses/error"}
        "500": {$ref: "#/components/responses/error"}
    put:
      operationId: geographicSiteUpdate
      parameters:
        - $ref: "#/components/parameters/id"
      requestBody:
        required: true
        content:
          "application/json;charset=utf-8":
            schema: {$ref: "#/components/schemas/Site"}
      responses:
        "200":
          description: Site
          content:
            "application/json;charset=utf-8":
              schema: {$ref: "#/components/schemas/Site"}
        "400": {$ref: "#/components/responses/error"}
        "404": {$ref: "#/components/responses/error"}
        "405": {$ref: "#/components/responses/error"}
        "422": {$ref: "#/components/responses/error"}
        "500": {$ref: "#/components/responses/error"}
    patch:
      operationId: geographicSitePatch
      parameters:
        - $ref: "#/components/parameters/id"
      requestBody:
        required: true
        content:
          "application/json;charset=utf-8":
            schema: {$ref: "#/components/schemas/Site"}
      responses:
        "200":
          description: Site
          content:
            "application/json;charset=utf-8":
              schema: {$ref: "#/components/schemas/Site"}
        "400": {$ref: "#/components/responses/error"}
        "404": {$ref: "#/components/responses/error"}
        "405": {$ref: "#/components/responses/error"}
        "422": {$ref: "#/components/responses/error"}
        "500": {$ref: "#/components/responses/error"}
    delete:
      operationId: geographicSiteDelete
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "204": {description: Removed}
        "400": {$ref: "#/components/responses/error"}
        "404": {$ref: "#/components/responses/error"}
        "405": {$ref: "#/components/responses/error"}
        "422": {$ref: "#/components/responses/error"}
        "500": {$ref: "#/components/responses/error"}
  /hub:
    post:
      operationId: hubCreate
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
        "400": {$ref: "#/components/responses/error"}
        "404": {$ref: "#/components/responses/error"}
        "405": {$ref: "#/components/responses/error"}
        "422": {$ref: "#/components/responses/error"}
        "500": {$ref: "#/components/responses/error"}
  /hub/{id}:
    delete:
      operationId: hubDelete
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "204": {description: Removed}
        "400": {$ref: "#/components/responses/error"}
        "404": {$ref: "#/components/responses/error"}
        "405": {$ref: "#/components/responses/error"}
        "422": {$ref: "#/components/responses/error"}
        "500": {$ref: "#/components/responses/error"}
components:
  parameters:
    id: {name: id, in: path, required: true, schema: {type: string}}
    fields: {name: fields, in: query, schema: {type: string}}
    offset: {name: offset, in: query, schema: {type: string}}
    limit: {name: limit, in: query, schema: {type: string}}
  responses:
    error:
      description: Error
      content:
        "application/json;charset=utf-8":
          schema: {$ref: "#/components/schemas/Error"}
  schemas:
    Site:
      type: object
      properties:
        id: {type: string}
        href: {type: string}
        name: {type: string}
        description: {type: string}
        code: {type: string}
        status: {type: string}
        "@type": {type: string}
        "@baseType": {type: string}
        "@schemaLocation": {type: string}
        address: {$ref: "#/components/schemas/Address"}
        geographicLocation: {$ref: "#/components/schemas/Location"}
        calendar: {type: array, items: {$ref: "#/components/schemas/Calendar"}}
        relatedParty: {type: array, items: {$ref: "#/components/schemas/Party"}}
        siteRelationship: {type: array, items: {$ref: "#/components/schemas/Relationship"}}
    Address:
      type: object
      properties:
        id: {type: string}
        href: {type: string}
        streetNr: {type: string}
        streetNrSuffix: {type: string}
        streetNrLast: {type: string}
        streetNrLastSuffix: {type: string}
        streetName: {type: string}
        streetType: {type: string}
        streetSuffix: {type: string}
        postcode: {type: string}
        locality: {type: string}
        city: {type: string}
        stateOrProvince: {type: string}
        country: {type: string}
        "@type": {type: string}
        "@schemaLocation": {type: string}
        geographicLocation: {$ref: "#/components/schemas/Location"}
        geographicSubAddress: {type: array, items: {$ref: "#/components/schemas/SubAddress"}}
    SubAddress:
      type: object
      properties:
        id: {type: string}
        href: {type: string}
        type: {type: string}
        name: {type: string}
        subUnitType: {type: string}
        subUnitNumber: {type: string}
        levelType: {type: string}
        levelNumber: {type: string}
        buildingName: {type: string}
        privateStreetName: {type: string}
        privateStreetNumber: {type: string}
        "@type": {type: string}
        "@schemaLocation": {type: string}
    Location:
      type: object
      properties:
        id: {type: string}
        href: {type: string}
        name: {type: string}
        geometryType: {type: string}
        accuracy: {type: string}
        spatialRef: {type: string}
        "@type": {type: string}
        "@schemaLocation": {type: string}
        geometry: {type: array, items: {$ref: "#/components/schemas/Point"}}
    Point:
      type: object
      required: [x, "y"]
      properties:
        x: {type: string}
        "y": {type: string}
        z: {type: string}
    Calendar:
      type: object
      required: [status, day, hourPeriod]
      properties:
        status: {type: string}
        day: {type: string}
        timeZone: {type: string}
        hourPeriod: {type: array, items: {$ref: "#/components/schemas/Hours"}}
    Hours:
      type: object
      required: [startHour, endHour]
      properties:
        startHour: {type: string}
        endHour: {type: string}
    Party:
      type: object
      required: [id]
      properties:
        id: {type: string}
        href: {type: string}
        name: {type: string}
        role: {type: string}
        "@referredType": {type: string}
        validFor: {$ref: "#/components/schemas/Period"}
    Relationship:
      type: object
      required: [id, type]
      properties:
        id: {type: string}
        href: {type: string}
        type: {type: string}
        role: {type: string}
        validFor: {$ref: "#/components/schemas/Period"}
    Period:
      type: object
      properties:
        startDateTime: {type: string, format: date-time}
        endDateTime: {type: string, format: date-time}
    SubscriptionRequest:
      type: object
      properties:
        callback: {type: string}
        query: {type: string}
    Subscription:
      type: object
      properties:
        id: {type: string}
        callback: {type: string}
        query: {type: string}
    Error:
      type: object
      required: [code, reason]
      properties:
        reason: {type: string}
        message: {type: string}
        status: {type: string}
        referenceError: {type: string}
        "@type": {type: string}
        "@schemaLocation": {type: string}
        code: {type: integer, format: int32}
