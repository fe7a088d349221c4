<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="31" failures="2" errors="0" skipped="11" name="lso-conformance: Built-in Seller" time="0.859">
  <testsuite tests="31" failures="2" errors="0" skipped="11" name="mef121">
    <properties>
      <property name="verdict" value="nonconformant" />
      <property name="role" value="seller" />
    </properties>
    <testcase classname="mef121" name="R1">
      <skipped message="not-applicable: It binds the Buyer." />
      <system-out>must: The Buyer can use both operations.</system-out>
    </testcase>
    <testcase classname="mef121" name="R2">
      <skipped message="not-applicable: It binds the Buyer." />
      <system-out>must: A requester that acts for several Buyers names one in buyerId.</system-out>
    </testcase>
    <testcase classname="mef121" name="R3">
      <skipped message="not-applicable: It binds the Buyer." />
      <system-out>must: A requester that acts for one Buyer leaves buyerId out.</system-out>
    </testcase>
    <testcase classname="mef121" name="R4">
      <skipped message="not-applicable: It binds the Buyer." />
      <system-out>must: A request to a party that acts for several Sellers names one in sellerId.</system-out>
    </testcase>
    <testcase classname="mef121" name="R5">
      <skipped message="not-applicable: It binds the Buyer." />
      <system-out>must: A request to a party that acts for one Seller leaves sellerId out.</system-out>
    </testcase>
    <testcase classname="mef121" name="R6">
      <system-out>must: Every object carries its required attributes.</system-out>
    </testcase>
    <testcase classname="mef121" name="R7">
      <skipped message="not-applicable: It binds the Buyer." />
      <system-out>must: The Buyer can describe a place as a fielded or a formatted address.</system-out>
    </testcase>
    <testcase classname="mef121" name="R8">
      <system-out>must: The Seller handles fielded or formatted addresses.</system-out>
    </testcase>
    <testcase classname="mef121" name="R9">
      <system-out>must: The parties settle which spatialRef values points may use.</system-out>
    </testcase>
    <testcase classname="mef121" name="R10">
      <failure message="A value has the wrong type. The boolean is written as a string. Remove the quotes. The guide's examples are wrong here; the OpenAPI file decides. Seen in 108 of 142 exchanges." type="must">Messages fit the OpenAPI contract.

A value has the wrong type. (108x, response body at /allowsNewSite)
expected: a boolean
actual: "true"
The boolean is written as a string. Remove the quotes. The guide's examples are wrong here; the OpenAPI file decides.
curl -i --globoff -X GET http://127.0.0.1:8121/mefApi/sonata/geographicAddressManagement/v7/geographicAddress/cork-mill-12-1 -H 'Accept: application/json'</failure>
      <system-out>must: Messages fit the OpenAPI contract.</system-out>
    </testcase>
    <testcase classname="mef121" name="R11">
      <skipped message="not-applicable: It binds the Buyer." />
      <system-out>must: A submitted address has no id.</system-out>
    </testcase>
    <testcase classname="mef121" name="R12">
      <skipped message="not-applicable: It binds the Buyer." />
      <system-out>must: provideAlternative is true in every request.</system-out>
    </testcase>
    <testcase classname="mef121" name="R13">
      <skipped message="not-applicable: It binds the Buyer." />
      <system-out>must: An address in a country with postcodes is submitted with one.</system-out>
    </testcase>
    <testcase classname="mef121" name="R14">
      <skipped message="not-applicable: It binds the Buyer." />
      <system-out>must: A fielded address is submitted with streetNr, where street numbers are supported.</system-out>
    </testcase>
    <testcase classname="mef121" name="R15">
      <failure message="An attribute that the Buyer sent was changed in the answer. The two differ only in white space. Seen in 9 of 131 exchanges." type="must">What the Buyer sent comes back unchanged.

An attribute that the Buyer sent was changed in the answer. (9x, response body at /submittedGeographicAddress/x)
expected: "  51.898500 "
actual: "51.898500"
The two differ only in white space.
curl -i --globoff -X POST http://127.0.0.1:8121/mefApi/sonata/geographicAddressManagement/v7/geographicAddressValidation -H 'Accept: application/json' -H 'Content-Type: application/json;charset=utf-8' --data-raw '{"provideAlternative": true, "submittedGeographicAddress": {"@type": "MEFGeographicPoint", "spatialRef": "EPSG:4326", "x": "  51.898500 ", "y": "  -8.475600 "}}'</failure>
      <system-out>must: What the Buyer sent comes back unchanged.</system-out>
    </testcase>
    <testcase classname="mef121" name="R16">
      <system-out>must: Matches have the type of the submitted address.</system-out>
    </testcase>
    <testcase classname="mef121" name="R17">
      <system-out>must: A point or a label gets no alternates.</system-out>
    </testcase>
    <testcase classname="mef121" name="R18">
      <system-out>must: An unknown address gets 200 with no best match and no alternates.</system-out>
    </testcase>
    <testcase classname="mef121" name="R19">
      <system-out>must: Too many matches get 422 tooManyRecords.</system-out>
    </testcase>
    <testcase classname="mef121" name="R20">
      <system-out>must: An unknown address id gets 404.</system-out>
    </testcase>
    <testcase classname="mef121" name="R21">
      <system-out>must: One id never names two addresses, whatever their types.</system-out>
    </testcase>
    <testcase classname="mef121" name="D1">
      <system-out>should: A valid address is given an id.</system-out>
    </testcase>
    <testcase classname="mef121" name="D2">
      <skipped message="not-applicable: It binds the Buyer." />
      <system-out>should: The Buyer reuses a validated address's id, and does not validate it again.</system-out>
    </testcase>
    <testcase classname="mef121" name="D3">
      <system-out>should: Fielded and formatted addresses from the Seller have an id.</system-out>
    </testcase>
    <testcase classname="mef121" name="D4">
      <system-out>should: Points and labels from the Seller have an id.</system-out>
    </testcase>
    <testcase classname="mef121" name="D5">
      <system-out>should: With no match, validationResult is fail.</system-out>
    </testcase>
    <testcase classname="mef121" name="D6">
      <system-out>should: With a best match, validationResult is success.</system-out>
    </testcase>
    <testcase classname="mef121" name="D7">
      <system-out>should: With alternates only, validationResult is partial.</system-out>
    </testcase>
    <testcase classname="mef121" name="O1">
      <system-out>may: A point or a label may come with an associated fielded address.</system-out>
    </testcase>
    <testcase classname="mef121" name="UC1">
      <system-out>must: A known address gets a best match, and a near one gets alternates.</system-out>
    </testcase>
    <testcase classname="mef121" name="UC2">
      <system-out>must: An address can be retrieved by the id that the Seller gave out.</system-out>
    </testcase>
  </testsuite>
</testsuites>
