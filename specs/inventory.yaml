# Wire facts only, from the standard's data model.
openapi: 3.0.1
info: {title: Product Inventory, version: "7"}
servers:
  - url: /mefApi/sonata/productInventory/v7
  - url: /mefApi/cantata/productInventory/v1
paths:
  /product:
    get:
      operationId: listProduct
      parameters:
        - {name: status, in: query, schema: {enum: [active, active.pendingChange, cancelled, pendingActive, pendingTerminate, suspended, suspendedPendingTerminate, terminated], type: string}}
        - {name: productSpecificationId, in: query, schema: {type: string}}
        - {name: productOfferingId, in: query, schema: {type: string}}
        - {name: externalId, in: query, schema: {type: string}}
        - {name: geographicalSiteId, in: query, schema: {type: string}}
        - {name: relatedProductId, in: query, schema: {type: string}}
        - {name: billingAccountId, in: query, schema: {type: string}}
        - {name: productOrderId, in: query, schema: {type: string}}
        - {name: startDate.lt, in: query, schema: {format: date-time, type: string}}
        - {name: startDate.gt, in: query, schema: {format: date-time, type: string}}
        - {name: lastUpdateDate.lt, in: query, schema: {format: date-time, type: string}}
        - {name: lastUpdateDate.gt, in: query, schema: {format: date-time, type: string}}
        - {name: buyerId, in: query, schema: {type: string}}
        - {name: sellerId, in: query, schema: {type: string}}
        - {name: offset, in: query, schema: {format: int32, type: integer}}
        - {name: limit, in: query, schema: {format: int32, type: integer}}
      responses:
        "200":
          description: Found
          content: {application/json;charset=utf-8: {schema: {items: {$ref: '#/components/schemas/MEFProduct_Find'}, type: array}}}
          headers:
            X-Pagination-Throttled: {schema: {type: boolean}}
            X-Total-Count: {schema: {type: integer}}
            X-Result-Count: {schema: {type: integer}}
        "400": {$ref: '#/components/responses/400'}
        "401": {$ref: '#/components/responses/401'}
        "403": {$ref: '#/components/responses/403'}
        "422": {$ref: '#/components/responses/422'}
        "500": {$ref: '#/components/responses/500'}
  /product/{id}:
    get:
      operationId: retrieveProduct
      parameters:
        - {name: id, in: path, required: true, schema: {type: string}}
        - {name: fields, in: query, schema: {type: string}}
        - {name: buyerId, in: query, schema: {type: string}}
        - {name: sellerId, in: query, schema: {type: string}}
      responses:
        "200":
          description: Found
          content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/MEFProduct'}}}
        "400": {$ref: '#/components/responses/400'}
        "401": {$ref: '#/components/responses/401'}
        "403": {$ref: '#/components/responses/403'}
        "404": {$ref: '#/components/responses/404'}
        "500": {$ref: '#/components/responses/500'}
components:
  responses:
    "400": {description: Error, content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error400'}}}}
    "401": {description: Error, content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error401'}}}}
    "403": {description: Error, content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error403'}}}}
    "404": {description: Error, content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error404'}}}}
    "422": {description: Error, content: {application/json;charset=utf-8: {schema: {items: {$ref: '#/components/schemas/Error422'}, type: array}}}}
    "500": {description: Error, content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error500'}}}}
  schemas:
    Duration:
      type: object
      required: [amount, units]
      properties:
        amount: {type: integer}
        units: {$ref: '#/components/schemas/TimeUnit'}
    Error:
      type: object
      required: [reason]
      properties:
        message: {type: string}
        reason: {maxLength: 255, type: string}
        referenceError: {format: uri, type: string}
    Error400:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {$ref: '#/components/schemas/Error400Code'}}, required: [code], type: object}
    Error400Code: {enum: [missingQueryParameter, missingQueryValue, invalidQuery, invalidBody], type: string}
    Error401:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {$ref: '#/components/schemas/Error401Code'}}, required: [code], type: object}
    Error401Code: {enum: [missingCredentials, invalidCredentials], type: string}
    Error403:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {$ref: '#/components/schemas/Error403Code'}}, required: [code], type: object}
    Error403Code: {enum: [accessDenied, forbiddenRequester, tooManyUsers], type: string}
    Error404:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {enum: [notFound], type: string}}, required: [code], type: object}
    Error422:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {$ref: '#/components/schemas/Error422Code'}, propertyPath: {type: string}}, required: [code], type: object}
    Error422Code:
      type: string
      enum: [missingProperty, invalidValue, invalidFormat, referenceNotFound, unexpectedProperty, tooManyRecords, otherIssue]
    Error500:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {enum: [internalError], type: string}}, required: [code], type: object}
    FieldedAddress:
      type: object
      required: [city, country, streetName]
      properties:
        city: {type: string}
        country: {type: string}
        geographicSubAddress: {$ref: '#/components/schemas/GeographicSubAddress'}
        locality: {type: string}
        postcode: {type: string}
        postcodeExtension: {type: string}
        stateOrProvince: {type: string}
        streetName: {type: string}
        streetNr: {type: string}
        streetNrLast: {type: string}
        streetNrLastSuffix: {type: string}
        streetNrSuffix: {type: string}
        streetSuffix: {type: string}
        streetType: {type: string}
    GeographicSubAddress:
      type: object
      properties:
        buildingName: {type: string}
        levelNumber: {type: string}
        levelType: {type: string}
        privateStreetName: {type: string}
        privateStreetNumber: {type: string}
        subUnit: {items: {$ref: '#/components/schemas/MEFSubUnit'}, type: array}
    MEFBillingAccountRef: {properties: {id: {type: string}}, required: [id], type: object}
    MEFChargePeriod: {enum: [hour, day, week, month, year], type: string}
    MEFEndOfTermAction: {enum: [roll, autoDisconnect, autoRenew], type: string}
    MEFItemTerm:
      type: object
      properties:
        description: {type: string}
        duration: {$ref: '#/components/schemas/Duration'}
        endOfTermAction: {$ref: '#/components/schemas/MEFEndOfTermAction'}
        name: {type: string}
        rollInterval: {$ref: '#/components/schemas/Duration'}
    MEFPriceType: {enum: [recurring, nonRecurring, usageBased], type: string}
    MEFProduct:
      type: object
      required: [id, startDate, status]
      properties:
        '@type': {type: string}
        billingAccount: {$ref: '#/components/schemas/MEFBillingAccountRef'}
        externalId: {type: string}
        href: {type: string}
        id: {type: string}
        lastUpdateDate: {format: date-time, type: string}
        productConfiguration: {$ref: '#/components/schemas/MEFProductConfiguration'}
        productOffering: {$ref: '#/components/schemas/ProductOfferingRef'}
        productOrderItem: {items: {$ref: '#/components/schemas/MEFProductOrderItemRef'}, type: array}
        productPrice: {items: {$ref: '#/components/schemas/ProductPrice'}, type: array}
        productRelationship: {items: {$ref: '#/components/schemas/ProductRelationship'}, type: array}
        productSpecification: {$ref: '#/components/schemas/ProductSpecificationRef'}
        productTerm: {items: {$ref: '#/components/schemas/MEFItemTerm'}, type: array}
        relatedContactInformation: {items: {$ref: '#/components/schemas/RelatedContactInformation'}, type: array}
        relatedSite: {items: {$ref: '#/components/schemas/RelatedGeographicSite'}, type: array}
        startDate: {format: date-time, type: string}
        status: {$ref: '#/components/schemas/MEFProductStatusType'}
        statusChange: {items: {$ref: '#/components/schemas/MEFProductStatusChange'}, type: array}
        terminationDate: {format: date-time, type: string}
    MEFProductConfiguration:
      type: object
      discriminator: {propertyName: '@type'}
      required: ['@type']
      properties:
        '@type': {type: string}
    MEFProductOrderItemRef:
      type: object
      required: [productOrderId, productOrderItemId]
      properties:
        productOrderHref: {type: string}
        productOrderId: {type: string}
        productOrderItemId: {type: string}
    MEFProductStatusChange:
      type: object
      required: [changeDate, status]
      properties:
        changeDate: {format: date-time, type: string}
        changeReason: {type: string}
        status: {$ref: '#/components/schemas/MEFProductStatusType'}
    MEFProductStatusType:
      type: string
      enum: [active, active.pendingChange, cancelled, pendingActive, pendingTerminate, suspended, suspendedPendingTerminate, terminated]
    MEFProduct_Find:
      type: object
      required: [id, status]
      properties:
        billingAccount: {$ref: '#/components/schemas/MEFBillingAccountRef'}
        externalId: {type: string}
        href: {type: string}
        id: {type: string}
        lastUpdateDate: {format: date-time, type: string}
        productOffering: {$ref: '#/components/schemas/ProductOfferingRef'}
        productOrderItem: {items: {$ref: '#/components/schemas/MEFProductOrderItemRef'}, type: array}
        productRelationship: {items: {$ref: '#/components/schemas/ProductRelationship'}, type: array}
        productSpecification: {$ref: '#/components/schemas/ProductSpecificationRef'}
        relatedSite: {items: {$ref: '#/components/schemas/RelatedGeographicSite'}, type: array}
        startDate: {format: date-time, type: string}
        status: {$ref: '#/components/schemas/MEFProductStatusType'}
    MEFSubUnit:
      type: object
      required: [subUnitNumber, subUnitType]
      properties:
        subUnitNumber: {type: string}
        subUnitType: {type: string}
    Money:
      type: object
      required: [unit, value]
      properties:
        unit: {type: string}
        value: {format: float, type: number}
    Price:
      type: object
      required: [dutyFreeAmount]
      properties:
        dutyFreeAmount: {$ref: '#/components/schemas/Money'}
        taxIncludedAmount: {$ref: '#/components/schemas/Money'}
        taxRate: {format: float, type: number}
    ProductOfferingRef: {properties: {href: {type: string}, id: {type: string}}, required: [id], type: object}
    ProductPrice:
      type: object
      required: [price, priceType]
      properties:
        description: {type: string}
        name: {type: string}
        price: {$ref: '#/components/schemas/Price'}
        priceType: {$ref: '#/components/schemas/MEFPriceType'}
        recurringChargePeriod: {$ref: '#/components/schemas/MEFChargePeriod'}
        unitOfMeasure: {type: string}
    ProductRelationship:
      type: object
      required: [id, relationshipType]
      properties:
        href: {type: string}
        id: {type: string}
        relationshipType: {type: string}
    ProductSpecificationRef: {properties: {href: {type: string}, id: {type: string}}, required: [id], type: object}
    RelatedContactInformation:
      type: object
      required: [emailAddress, name, number, role]
      properties:
        emailAddress: {type: string}
        name: {type: string}
        number: {type: string}
        numberExtension: {type: string}
        organization: {type: string}
        postalAddress: {$ref: '#/components/schemas/FieldedAddress'}
        role: {type: string}
    RelatedGeographicSite:
      type: object
      required: [id, role]
      properties:
        href: {type: string}
        id: {type: string}
        role: {type: string}
    TimeUnit:
      type: string
      enum: [calendarMonths, calendarDays, calendarHours, calendarMinutes, businessDays, businessHours, businessMinutes]
